"""European puts from the characteristic function of the log price."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from roughtail._arguments import Array

# Gauss–Legendre on panels that double in length: a month's option needs frequencies in the
# hundreds, and a twenty-year one is settled below ten.
_EDGES = np.array([0, *2.0 ** np.arange(-1, 12)])
_NODES, _WEIGHTS = special.roots_legendre(24)
FREQUENCIES = (_EDGES[:-1, None] + np.outer(np.diff(_EDGES), _NODES + 1) / 2).ravel()
_MEASURE = np.outer(np.diff(_EDGES), _WEIGHTS / 2).ravel() / (FREQUENCIES**2 + 0.25) / np.pi
_NEGLIGIBLE = 1e-20  # all such terms together are below the rounding of a price


@dataclass(frozen=True)
class PutPricer:
    """Lewis's (2001) integral, taken of the difference from a Black–Scholes model.

    ``exponents`` holds log E[X^(1/2 + iu)], with a row for each maturity and a column for each of
    the ``FREQUENCIES``. X is the price over its forward.
    """

    exponents: NDArray[np.complex128]

    def __call__(self, strikes: Array, rows: NDArray[np.intp] | slice = slice(None)) -> Array:
        """E[(strike - X)⁺], for one strike at each maturity, or at each of these ``rows``."""
        deviation, amplitude, phase = (terms[rows] for terms in self._terms)
        log = np.log(np.maximum(strikes, 1e-300))
        upper = log / deviation + deviation / 2
        lognormal = strikes * special.ndtr(upper) - special.ndtr(upper - deviation)
        waves = phase - np.outer(log, FREQUENCIES)
        waves = np.cos(waves, out=np.zeros_like(waves), where=amplitude > _NEGLIGIBLE)
        correction = np.vecdot(amplitude, waves)
        return np.clip(
            lognormal - np.sqrt(strikes) * correction, np.maximum(strikes - 1, 0), strikes
        )

    @cached_property
    def _terms(self) -> tuple[Array, Array, Array]:
        """What no strike changes: the lognormal's deviation, and the integrand in polar form."""
        scale = FREQUENCIES**2 + 0.25
        variance = np.maximum(-2 * self.exponents[:, 0].real / scale[0], 1e-200)
        gap = np.exp(self.exponents) - np.exp(-np.outer(variance, scale) / 2)
        return np.sqrt(variance), np.abs(gap) * _MEASURE, np.angle(gap)
