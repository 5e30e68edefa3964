"""Least squares on functions that are linear between knots, each multiplied by some factors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import compiled
from roughtail.annuities._products import COLUMNS, add_products
from roughtail.annuities._threads import in_halves

RIDGE = 1e-6  # per row; signature terms are exactly collinear, by the shuffle identity
_CHUNK = 512  # points that are placed among the knots at once
_Counts = tuple[tuple[int, ...], tuple[int, ...]]


def centre_and_spread(sample: Array) -> tuple[Array, Array]:
    """Of each column. One that varies by rounding alone gets an infinite spread, and drops out."""
    centre, spread = sample.mean(axis=0), sample.std(axis=0)
    return centre, np.where(spread > 1e-9 * np.abs(centre), spread, np.inf)


def symmetric(upper: Array) -> Array:
    """The matrix of which this holds the upper triangle."""
    return np.where(np.tri(len(upper), dtype=bool), upper.T, upper)


@dataclass(frozen=True)
class Surface:
    """Σ factorⱼ × zᵏ × fⱼₖ(x), where each f is linear between the knots and level beyond them.

    z is a second variable y, standardised and with its long tail tamed. ``factors`` has shape
    (factors, points), and a constant joins them as the last.
    """

    knots: Array
    standard: tuple[float, float]  # the centre of y, and one over its spread
    lines: Array  # (pieces, factors, powers, 2): the height at a piece's left end, and its rise

    @classmethod
    def fit(
        cls,
        x: Array,
        y: Array,
        factors: Array,
        target: Array,
        rows: NDArray,
        powers: int,
        most: int,
    ) -> "Surface":
        """Fit to the given rows, with at most ``most`` knots at quantiles of x."""
        terms = (len(factors) + 1) * powers
        count = min(max(len(rows) // (60 * terms), 2), most)
        sample = np.sort(x[rows[:: len(rows) // 4096 + 1]])
        places = np.arange(count) * (len(sample) - 1) / (count - 1)
        knots = np.interp(places, np.arange(len(sample)), sample) + 1e-9 * np.arange(count)
        centre, spread = centre_and_spread(y[rows])
        standard, width = (float(centre), float(1 / spread)), 3 * (2 * terms // 3 + 1)
        unrolled = _unrolled(len(factors) + 1, powers)

        def products(half: slice) -> Array:
            queues, sums = (np.zeros((count - 1, width, length)) for length in (COLUMNS, width))
            own = rows[half]
            _sum_by_piece(x, y, factors, target, own, knots, standard, unrolled, queues, sums)
            return sums

        sums = np.sum(in_halves(products, len(rows)), axis=0)
        gram, moments = np.zeros((count * terms, count * terms)), np.zeros(count * terms)
        for piece, total in enumerate(sums[:, : 2 * terms]):
            own = slice(piece * terms, (piece + 2) * terms)
            gram[own, own] += total[:, : 2 * terms]
            moments[own] += total[:, 2 * terms]
        gram.flat[:: len(gram) + 1] += RIDGE * len(rows) / count
        heights = np.linalg.solve(symmetric(gram), moments).reshape(count, -1, powers, 1)
        return cls(knots, standard, np.concatenate([heights[:-1], heights[1:] - heights[:-1]], -1))

    def of_factors(self, x: Array, y: Array, factors: Array) -> Array:
        """The terms of the factors, without those of the constant."""
        return self._sum(x, y, factors, self.lines[:, :-1])

    def of_constant(self, x: Array, y: Array) -> Array:
        """The terms of the constant alone."""
        return self._sum(x, y, np.ones((1, len(x))), self.lines[:, -1:])

    def _sum(self, x: Array, y: Array, factors: Array, lines: Array) -> Array:
        unrolled = _unrolled(*lines.shape[1:3])
        return _evaluate(x, y, factors, self.knots, self.standard, unrolled, lines.ravel())


def _unrolled(factors: int, powers: int) -> _Counts:
    """Two counts as the lengths of tuples, which the compiler knows, so that it unrolls loops."""
    return (0,) * factors, (0,) * powers


@compiled
def _locate(
    x: Array, y: Array, knots: Array, standard: tuple[float, float], pieces: NDArray, out: Array
) -> None:
    """Find the piece that holds each x. ``out`` gets how far along it x lies, and then z."""
    for i in range(len(x)):
        pieces[i] = 0
    for k in range(1, len(knots) - 1):
        knot = knots[k]
        for i in range(len(x)):
            pieces[i] += x[i] > knot
    for i in range(len(x)):
        left, right = knots[pieces[i]], knots[pieces[i] + np.uint64(1)]
        out[0, i] = min(max((x[i] - left) / (right - left), 0.0), 1.0)
    for i in range(len(x)):
        z = (y[i] - standard[0]) * standard[1]
        out[1, i] = z / np.sqrt(1 + z * z * (1 / 9))


@compiled
def _sum_by_piece(
    x: Array,
    y: Array,
    factors: Array,
    target: Array,
    rows: NDArray,
    knots: Array,
    standard: tuple[float, float],
    unrolled: _Counts,
    queues: Array,
    sums: Array,
) -> None:
    """For each piece, the cross-products of the terms at its two knots, and of the target.

    A row touches two knots only. Rows queue by piece, and each full queue is one product.
    """
    count, powers = len(unrolled[0]) - 1, len(unrolled[1])
    terms = (count + 1) * powers
    pieces, waiting = np.empty(_CHUNK, np.uint64), np.empty(len(queues), np.uint64)
    taken, placed = np.empty((2, _CHUNK)), np.empty((2, _CHUNK))
    for piece in range(len(queues)):
        waiting[piece] = 0
    for first in range(0, len(rows), _CHUNK):
        part = rows[first : first + _CHUNK]
        for i in range(len(part)):
            taken[0, i], taken[1, i] = x[np.uint64(part[i])], y[np.uint64(part[i])]
        _locate(taken[0, : len(part)], taken[1], knots, standard, pieces, placed)
        for i in range(len(part)):
            row, own, place = np.uint64(part[i]), pieces[i], waiting[pieces[i]]
            left, right, z = 1 - placed[0, i], placed[0, i], placed[1, i]
            for k in range(powers):
                for j in range(count + 1):
                    factor, term = factors[j, row] if j < count else 1.0, j * powers + k
                    queues[own, term, place] = left * factor
                    queues[own, terms + term, place] = right * factor
                left, right = left * z, right * z
            queues[own, 2 * terms, place] = target[row]
            waiting[own] += np.uint64(1)
            if waiting[own] == COLUMNS:
                add_products(queues[own], np.int64(waiting[own]), sums[own])
                waiting[own] = 0
    for piece in range(len(queues)):
        add_products(queues[piece], np.int64(waiting[piece]), sums[piece])


@compiled
def _evaluate(
    x: Array,
    y: Array,
    factors: Array,
    knots: Array,
    standard: tuple[float, float],
    unrolled: _Counts,
    lines: Array,
) -> Array:
    """``lines`` is flat, with a height and its rise for each piece, factor and power."""
    count, powers = len(unrolled[0]), len(unrolled[1])
    out, pieces, placed = np.empty(len(x)), np.empty(_CHUNK, np.uint64), np.empty((2, _CHUNK))
    for first in range(0, len(x), _CHUNK):
        _locate(x[first : first + _CHUNK], y[first:], knots, standard, pieces, placed)
        for i in range(min(_CHUNK, len(x) - first)):
            row, own, total = np.uint64(first + i), pieces[i] * np.uint64(2 * count * powers), 0.0
            for k in range(powers):  # Horner's rule in z
                height = rise = 0.0
                for j in range(count):
                    place = own + np.uint64(2 * (j * powers + powers - 1 - k))
                    height += factors[j, row] * lines[place]
                    rise += factors[j, row] * lines[place + np.uint64(1)]
                total = total * placed[1, i] + height + placed[0, i] * rise
            out[row] = total
    return out
