"""A fast regression for the advantage of going on, with no neural network."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array, check_count
from roughtail._compiled import compiled
from roughtail.annuities._products import COLUMNS, add_products
from roughtail.annuities._splines import RIDGE, Surface, centre_and_spread, symmetric
from roughtail.annuities._threads import in_halves
from roughtail.annuities.stopping import Advantage, State

_FEWEST = 100  # with fewer undecided paths than this, all of them go on
_POWERS = 5


@dataclass(frozen=True, kw_only=True)
class SplineRegression:
    """A fast regression that learns when to surrender a variable annuity.

    It is the default ``learner`` of :func:`fair_fee`. It makes two least-squares fits a date, on
    the paths whose decision is open. The first is linear, and boils all the features down to one
    index. The second fits a surface that is quadratic in that index and piecewise linear in the
    moneyness.

    Parameters
    ----------
    knots : int
        The most knots in the moneyness. They lie at its quantiles.

    References
    ----------
    Longstaff and Schwartz (2001), "Valuing American options by simulation: a simple least-squares
    approach", *The Review of Financial Studies* 14(1).

    Examples
    --------
    >>> from roughtail.annuities import SplineRegression, VariableAnnuity, fair_fee
    >>> from roughtail.processes import RoughHeston, VolterraMortality
    >>> market = RoughHeston(
    ...     hurst=0.1, variance=0.04, level=0.04, speed=0.3, vol_of_vol=0.3, correlation=-0.7,
    ...     drift=0.04,
    ... )
    >>> life = VolterraMortality(force=0.01, growth=0.08, volatility=0.01, hurst=0.7)
    >>> annuity = VariableAnnuity(market=market, mortality=life, maturity=10, dates_per_year=1)
    >>> result = fair_fee(annuity, learner=SplineRegression(knots=8), paths=1000, rng=1)
    >>> result.fee > result.without_surrender
    True
    """

    knots: int = 16

    def __post_init__(self) -> None:
        check_count("knots", self.knots, 2)

    def start(self, rng: np.random.Generator) -> Callable[[State, Array], Advantage]:
        """The function that fits one date. It draws nothing."""
        return self._fit

    def _fit(self, state: State, advantages: Array) -> Advantage:
        rows = np.flatnonzero(state.undecided)
        if len(rows) < _FEWEST:
            return lambda state: np.ones(len(state.moneyness))
        x, none = state._share, np.empty((0, len(advantages)))
        loadings = _loadings(state.features, rows, x, advantages)
        surface = Surface.fit(x, state._index(loadings), none, advantages, rows, 3, self.knots)

        def advantage(state: State) -> Array:
            rows, out = np.flatnonzero(state.undecided), np.ones(len(state.moneyness))
            out[rows] = surface.of_constant(state._share[rows], state._index(loadings)[rows])
            return out

        return advantage


def _loadings(features: Array, rows: NDArray, x: Array, target: Array) -> Array:
    """Loadings on the features, whose effect is taken to be in proportion to x."""
    centre, spread = centre_and_spread(features[rows[:: len(rows) // 1024 + 1]])
    scale, size = 1 / spread, len(centre) + _POWERS
    width = 3 * (size // 3 + 1)

    def products(half: slice) -> Array:
        own, block, sums = rows[half], np.zeros((width, COLUMNS)), np.zeros((width, width))
        _sum_products(features, own, centre, scale, x[own], target[own], block, sums)
        return sums

    sums = np.sum(in_halves(products, len(rows)), axis=0)
    gram = symmetric(sums[:size, :size]) + RIDGE * len(rows) * np.eye(size)
    return np.linalg.solve(gram, sums[:size, size])[: len(scale)] * scale


@compiled
def _sum_products(
    features: Array,
    rows: NDArray,
    centre: Array,
    scale: Array,
    x: Array,
    target: Array,
    block: Array,
    sums: Array,
) -> None:
    """Cross-products of the standardised features times x, powers of x, and the target."""
    count = len(centre)
    for first in range(0, len(rows), COLUMNS):
        part, weights = rows[first : first + COLUMNS], x[first : first + COLUMNS]
        for j in range(count):
            mean, unit = centre[j], scale[j]
            for i in range(len(part)):
                block[j, i] = (features[np.uint64(part[i]), j] - mean) * unit * weights[i]
        for i in range(len(part)):
            power = 1.0
            for j in range(_POWERS):
                block[count + j, i] = power
                power *= 4 * weights[i] - 1
            block[count + _POWERS, i] = target[first + i]
        add_products(block, len(part), sums)
