"""The distinct local optima that many random starts reach."""

import math

import numpy as np

from symopt.budget import Budget
from symopt.compiler.arrays import Array
from symopt.tensor.batches.multilinear import MultilinearForm
from symopt.tensor.batches.newton import ROUNDING, Form, ascend
from symopt.tensor.batches.spheres import Floats, distinct_rows, normalized
from symopt.tensor.batches.symmetric import SymmetricForm

RankOne = tuple[float, tuple[Array, ...]]

# Radians. Rounding locates a maximum that is flat to fourth order only to about 1e-5.
_SAME_POINT = 1e-3
_SAME_BASIN = 1e-2  # starts this close after the climb share one run of Newton's method
_ROUND = 1024  # starts at a time, and the most optima that are kept


def _largest_entry(tensor: Array) -> float:
    return float(max(tensor.max(), -tensor.min()))


def _leading_signs(points: Floats) -> Floats:
    """Of each row's largest coordinate: they choose between x and -x whatever the seed."""
    signs: Floats = np.sign(points[np.arange(len(points)), np.abs(points).argmax(axis=1)])
    return signs


def _batches(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]


def _search(
    form: Form, signs: Floats, starts: int, rng: np.random.Generator, budget: Budget
) -> tuple[Array, Array, Array]:
    """Heights, signs and points of distinct local maxima of sign * form, highest first.

    The starts take the `signs` in turn. They go in rounds, so that any number fits in memory.
    """
    found = _round(form, np.resize(signs, min(starts, _ROUND)), rng, budget)
    for done in range(_ROUND, starts, _ROUND):
        if budget.remaining <= 0:
            break
        more = _round(form, np.resize(signs, min(starts - done, _ROUND)), rng, budget)
        found = _highest(form, *(np.concatenate(parts) for parts in zip(found, more)))
    return found


def _highest(
    form: Form, heights: Floats, signs: Floats, points: Floats
) -> tuple[Array, Array, Array]:
    order = np.argsort(-heights, kind="stable")
    order = order[distinct_rows(points[order], signs[order], form.blocks, form.even, _SAME_POINT)]
    order = order[:_ROUND]
    return (
        np.asarray(heights[order], float),
        np.asarray(signs[order], float),
        np.asarray(points[order], float),
    )


def _round(
    form: Form, signs: Floats, rng: np.random.Generator, budget: Budget
) -> tuple[Array, Array, Array]:
    starts = normalized(rng.standard_normal((len(signs), form.blocks[-1].stop)), form.blocks)
    climbed = []
    for batch in _batches(len(starts), form.climbing_batch):
        climbed.append(form.climb(starts[batch], signs[batch], budget))
        if budget.remaining <= 0:
            break
    points = np.vstack(climbed)
    kept = distinct_rows(points, signs[: len(points)], form.blocks, form.even, _SAME_BASIN)
    points, signs = points[kept], signs[kept]
    finished = []
    for batch in _batches(len(points), form.newton_batch):
        finished.append(ascend(form, points[batch], signs[batch], budget))
        if budget.remaining <= 0:
            break
    heights, points = (np.concatenate(part) for part in zip(*finished))
    return _highest(form, heights, signs, points)


def _signed_maxima(
    tensor: Array, signs: Floats, starts: int, rng: np.random.Generator, budget: Budget
) -> tuple[Array, Array, Array]:
    """As `_search`, for a symmetric tensor, by formula where there is one."""
    n, order, scale = len(tensor), tensor.ndim, _largest_entry(tensor)
    if not scale:
        return np.zeros(1), np.ones(1), np.eye(1, n)
    if n == 1 or order <= 2:
        signs = np.unique(signs)[::-1]
        if order == 2:
            eigenvalues, basis = np.linalg.eigh(tensor / scale)
            ends = np.where(signs > 0, -1, 0)
            heights, points = signs * eigenvalues[ends], basis.T[ends]
        else:
            vector = tensor.ravel() / scale
            length = np.linalg.norm(vector)
            heights = signs * (length if order % 2 else vector)
            points = np.tile(vector / length, (len(signs), 1))
        ranking = np.argsort(-heights, kind="stable")
        heights, signs, points = heights[ranking], signs[ranking], points[ranking]
    else:
        heights, signs, points = _search(SymmetricForm(tensor, scale), signs, starts, rng, budget)
    if order % 2 == 0:
        points = points * _leading_signs(points)[:, None]
    return scale * heights, np.asarray(signs, float), points


def maxima_on_sphere(
    tensor: Array, starts: int, rng: np.random.Generator, budget: Budget
) -> tuple[Array, Array]:
    """Values and points of the distinct local maxima met of a symmetric form, best first.

    For even order, one of each pair x, -x. When time runs out, the points reached so far,
    at least one, with their true values.
    """
    values, _, points = _signed_maxima(tensor, np.ones(1), starts, rng, budget)
    return values, points


def _symmetric_terms(
    tensor: Array, starts: int, rng: np.random.Generator, budget: Budget
) -> list[RankOne]:
    # For even order each sign needs a start of its own, even if only one was asked for.
    signs = np.array([1.0] if tensor.ndim % 2 else [1.0, -1.0])
    heights, signs, points = _signed_maxima(tensor, signs, max(starts, len(signs)), rng, budget)
    # A maximum of sign * form that is not positive is no maximum of |form|.
    count = max(1, int((heights > ROUNDING * abs(heights[0])).sum()))
    return [
        (float(sign * height), (point,) * tensor.ndim)
        for height, sign, point in zip(heights[:count], signs, points)
    ]


def _general_terms(
    tensor: Array, starts: int, rng: np.random.Generator, budget: Budget
) -> list[RankOne]:
    shape, scale = tensor.shape, _largest_entry(tensor)
    if not scale:
        return [(0.0, tuple(np.eye(1, n)[0] for n in shape))]
    if tensor.ndim == 1:
        return _symmetric_terms(tensor, 1, rng, budget)
    if 1 in shape:
        axis = shape.index(1)
        terms = _general_terms(tensor.squeeze(axis), starts, rng, budget)
        return [(weight, (*rest[:axis], np.ones(1), *rest[axis:])) for weight, rest in terms]
    axis = int(np.argmax(shape))
    if tensor.ndim > 2 and shape[axis] ** 2 > tensor.size:
        # The factor lies in the span of the fibres, which keeps the Hessians small.
        fibres = np.moveaxis(tensor, axis, 0)
        basis, core = np.linalg.qr(fibres.reshape(shape[axis], -1) / scale)
        core = np.moveaxis(core.reshape(-1, *fibres.shape[1:]), 0, axis)
        return [
            (scale * weight, (*rest[:axis], basis @ rest[axis], *rest[axis + 1 :]))
            for weight, rest in _general_terms(core, starts, rng, budget)
        ]
    if tensor.ndim == 2:
        left, singular_values, right = np.linalg.svd(tensor / scale, full_matrices=False)
        weights, factors = singular_values[:1], [left.T[:1].copy(), right[:1].copy()]
    else:
        form = MultilinearForm(tensor, scale)
        weights, _, points = _search(form, np.ones(1), starts, rng, budget)
        factors = [points[:, block] for block in form.blocks]
    # The last factor carries the sign.
    turns = [_leading_signs(factor) for factor in factors[:-1]]
    turns.append(math.prod(turns) * np.where(weights < 0, -1.0, 1.0))
    return [
        (scale * abs(float(weight)), tuple(t[row] * f[row] for t, f in zip(turns, factors)))
        for row, weight in enumerate(weights)
    ]


def best_rank_ones(
    tensor: Array, symmetric: bool, starts: int, rng: np.random.Generator, budget: Budget
) -> list[RankOne]:
    """The distinct locally best terms weight * outer(unit factors) met, by falling |weight|.

    A symmetric tensor gets equal factors, and for even order half of the starts look for a
    negative weight. Otherwise the weight is nonnegative. When time runs out, the terms reached
    so far, at least one.
    """
    terms = (_symmetric_terms if symmetric else _general_terms)(tensor, starts, rng, budget)
    return sorted(terms, key=lambda term: -abs(term[0]))
