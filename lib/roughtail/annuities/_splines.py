"""Least squares on functions that are linear between knots, each multiplied by some factors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from roughtail._arguments import Array
from roughtail._compiled import compiled, inlined

RIDGE = 1e-6  # per row; signature terms are exactly collinear, by the shuffle identity


def share(moneyness: Array) -> Array:
    """The strike's share of asset plus strike, which is bounded where the moneyness is not."""
    return special.expit(-moneyness)


def centre_and_spread(sample: Array) -> tuple[Array, Array]:
    """Of each column. One that varies by rounding alone gets an infinite spread, and drops out."""
    centre, spread = sample.mean(axis=0), sample.std(axis=0)
    return centre, np.where(spread > 1e-9 * np.abs(centre), spread, np.inf)


@dataclass(frozen=True)
class Squash:
    """Standardises a variable, and tames its long tail."""

    centre: float
    spread: float

    @classmethod
    def of(cls, values: Array) -> "Squash":
        return cls(*map(float, centre_and_spread(values)))

    def __call__(self, values: Array) -> Array:
        z = (values - self.centre) / self.spread
        return z / np.sqrt(1 + z * z / 9)


@dataclass(frozen=True)
class Surface:
    """Σ factorⱼ × fⱼ(x), where each fⱼ is linear between the knots and level beyond them."""

    knots: Array
    heights: Array  # (knots, factors)

    @classmethod
    def fit(cls, x: Array, factors: Array, target: Array, rows: NDArray, most: int) -> "Surface":
        """Fit to the given rows, with at most ``most`` knots at quantiles of x."""
        count = int(np.clip(len(rows) // (60 * len(factors)), 2, most))
        knots = np.quantile(x[rows[:: len(rows) // 4096 + 1]], np.linspace(0, 1, count))
        knots += 1e-9 * np.arange(count)
        gram, moments = _normal_equations(x, factors, target, rows, knots)
        heights = np.linalg.solve(gram + RIDGE * len(rows) / count * np.eye(len(gram)), moments)
        return cls(knots, heights.reshape(count, -1).astype(float))

    def __call__(self, x: Array, factors: Array) -> Array:
        """``factors`` has shape (factors, points). Any that are left off its end count as zero."""
        return _evaluate(x, factors, self.knots, self.heights)


@inlined
def _locate(x: float, knots: Array) -> tuple[int, float]:
    """The piece that holds x, and how far along it x lies."""
    piece = 0
    for k in range(1, len(knots) - 1):
        piece += x > knots[k]
    return piece, min(max((x - knots[piece]) / (knots[piece + 1] - knots[piece]), 0.0), 1.0)


@compiled
def _normal_equations(
    x: Array, factors: Array, target: Array, rows: NDArray, knots: Array
) -> tuple[Array, Array]:
    """A row touches two knots only. Rows queue by piece, and each full queue is one product."""
    count, pieces = len(factors), len(knots) - 1
    queues = np.zeros((pieces, 128, 2 * count + 1))
    sums, waiting = np.zeros((pieces, 2 * count + 1, 2 * count + 1)), np.zeros(pieces, np.int64)
    for i in rows:
        piece, along = _locate(float(x[i]), knots)
        place = waiting[piece]
        for j in range(count):
            queues[piece, place, j] = (1 - along) * factors[j, i]
            queues[piece, place, count + j] = along * factors[j, i]
        queues[piece, place, 2 * count] = target[i]
        waiting[piece] = (place + 1) % 128
        if not waiting[piece]:
            sums[piece] += queues[piece].T @ queues[piece]
    size = len(knots) * count
    gram, moments = np.zeros((size, size)), np.zeros(size)
    for piece in range(pieces):
        queues[piece, waiting[piece] :] = 0
        total = sums[piece] + queues[piece].T @ queues[piece]
        first, last = piece * count, (piece + 2) * count
        gram[first:last, first:last] += total[:-1, :-1]
        moments[first:last] += total[:-1, -1]
    return gram, moments


@compiled
def _evaluate(x: Array, factors: Array, knots: Array, heights: Array) -> Array:
    out = np.empty(len(x))
    for i in range(len(x)):
        piece, along = _locate(x[i], knots)
        left = right = 0.0
        for j in range(len(factors)):
            left += heights[piece, j] * factors[j, i]
            right += heights[piece + 1, j] * factors[j, i]
        out[i] = left + along * (right - left)
    return out
