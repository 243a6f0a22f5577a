"""Meshes, tangent planes, and the derivatives of a form along the sphere."""

import numpy as np

from symopt.compiler.arrays import Array


def hemisphere(size: int) -> Array:
    """A Fibonacci lattice, of shape (3, size): each point stands for an equal area."""
    steps = np.arange(size) + 0.5
    height, azimuth = steps / size, steps * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.array([radius * np.cos(azimuth), radius * np.sin(azimuth), height])


def dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("i...,i...->...", a, b))


def normalized(points: Array) -> Array:
    return np.asarray(points / np.sqrt(dot(points, points)))


def tangent_frame(points: Array) -> tuple[Array, Array]:
    """Two columns of the reflection that takes the farther pole to each point."""
    x, y, z = points
    sign = np.copysign(1.0, z)
    factor = -1 / (1 + np.abs(z))
    fx, fy = factor * x, factor * y
    mixed = fx * y
    return np.array([1 + fx * x, mixed, -sign * x]), np.array([mixed, 1 + fy * y, -sign * y])


def tangential_derivatives(
    hessian: Array, points: Array, u: Array, v: Array, degree: int
) -> tuple[Array, Array, Array, Array, Array]:
    """f_u, f_v, f_uu, f_uv, f_vv on the sphere, from the six entries of the Hessian in space.

    Euler's identity gives the gradient and the multiplier from the Hessian alone.
    """
    matrix = hessian[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
    radial = np.einsum("ij...,j...->i...", matrix, points)
    along_u = np.einsum("ij...,j...->i...", matrix, u)
    normal, uu = dot(radial, points), dot(along_u, u)
    vv = hessian[0] + hessian[3] + hessian[5] - normal - uu  # the trace is the same in any frame
    euler = 1 / (degree - 1)
    multiplier = euler * normal
    f_u, f_v = euler * dot(radial, u), euler * dot(radial, v)
    return f_u, f_v, uu - multiplier, dot(along_u, v), vv - multiplier
