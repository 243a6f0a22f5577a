"""Reaching into a certificate's data, and changing a copy of it."""

import copy


def places(data, path=()):
    """The path to every part of the data."""
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield (*path, key)
            yield from places(data[key], (*path, key))


def part(data, path):
    for key in path:
        data = data[key]
    return data


MISSING = object()


def changed(data, path, value):
    data = copy.copy(data)
    if len(path) > 1:
        data[path[0]] = changed(data[path[0]], path[1:], value)
    elif value is MISSING:
        del data[path[0]]
    else:
        data[path[0]] = value
    return data
