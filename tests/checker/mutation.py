"""Reaching into a certificate's data, and changing a copy of it."""

import copy
import random
import re
from fractions import Fraction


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


JUNK = [MISSING, None, True, -1, 10**30, 1.5, "x", "", [], [[]], {}, {"x9": "1"}, {"zeros": []}]


def mutants(seed, originals, count, within=()):
    """Another index, number or relation, the like part of another certificate, or junk."""
    rng, donors = random.Random(seed), {}
    for data in originals:
        for path in places(data):
            donors.setdefault(path[-1], []).append(part(data, path))
    for _ in range(count):
        data = rng.choice(originals)
        path = rng.choice(list(places(part(data, within), within)))
        old, alike = part(data, path), donors[path[-1]]
        if type(old) is int:
            alike = range(4)
        elif isinstance(old, str) and re.fullmatch(r"[-0-9/]+", old):
            alike = ["0", *(str(Fraction(old) * k) for k in (-1, 2, Fraction(999, 1000)))]
        yield changed(data, path, rng.choice(JUNK if rng.random() < 0.2 else alike))
