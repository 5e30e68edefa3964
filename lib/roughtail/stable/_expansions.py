"""The three ways to evaluate the H-function of a stable law, each with a bound on its error.

For z > 0 the density of the reduced law is the inverse Mellin transform of

    M(s) = Γ(s) Γ((1 - s) / α) sin(πρ (1 - s)) / (απ),      ρ = P(Z > 0).

The poles to the left of the contour give the power series, and those to the right the asymptotic
one. ``order`` 0 is the density, 1 is P(Z > z) and 2 is E[Z; Z > z]: integrating under the sign
turns the kernel z⁻ˢ into z^(order - s) / (s - order).
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import loggamma

from roughtail._arguments import Array
from roughtail._compiled import compiled

Complex = NDArray[np.complex128]

POWER, ASYMPTOTIC, CONTOUR, BEST = range(4)
# BEST takes the first method whose bound on the relative error is below this.
TOLERANCE = 2e-11

_TERMS = 200
_MOST_NODES = 10_000
_ROUNDING = 2.0**-52
# The trapezoidal rule errs by exp(-2π d / step), where d is the distance to the nearest pole.
_FOLDS = 38.0


@compiled
def coefficients(alpha: float, span: float, rest: float, gap: float) -> Array:
    """For each series, a row of ratios of one term's size to the last, and a row of sines.

    ``span`` is πρ, ``rest`` is π - πρ and ``gap`` is π - απρ.
    """
    out = np.empty((4, _TERMS))
    last_power, last_tail, log_factorial = 0.0, 0.0, 0.0
    for k in range(1, _TERMS + 1):
        log_factorial += math.log(k)
        power = math.lgamma(1 + k / alpha) - log_factorial
        tail = math.lgamma(1 + alpha * k) - log_factorial
        sign = 1.0 if k % 2 else -1.0
        out[0, k - 1] = math.exp(power - last_power)
        out[1, k - 1] = math.sin(k * rest) if rest < span else sign * math.sin(k * span)
        out[2, k - 1] = math.exp(tail - last_tail)
        out[3, k - 1] = math.sin(k * gap) if gap < 1 else sign * math.sin(k * alpha * span)
        last_power, last_tail = power, tail
    return out


def contour(alpha: float, span: float) -> tuple[Complex, Complex]:
    """Nodes s on the upper half of the contour, and M(s) times their weights.

    Both are empty where M decays too slowly along it, which is for α near 1 and β away from 0.
    """
    clearance = min(alpha, 1) / 2
    step = 2 * math.pi * clearance / _FOLDS
    decay = math.pi / 2 * (1 + 1 / alpha) - span
    count = 42 / (decay * step) if decay > 0 else math.inf
    s = 1 + clearance + 1j * step * np.arange(count if count < _MOST_NODES else 0, dtype=complex)
    gammas, angle = loggamma(s) + loggamma((1 - s) / alpha), 1j * span * (1 - s)
    # The sine grows as fast as the gammas fall, so they meet in the exponent.
    weights = -np.exp(gammas + angle) * np.expm1(-2 * angle) * step / (2j * alpha * math.pi**2)
    weights[:1] /= 2
    return s, weights


@compiled
def _power(order: int, z: float, rows: Array, at_zero: float) -> tuple[float, float]:
    total, noise, size = 0.0, 0.0, 1 / math.pi
    for k in range(_TERMS):
        size *= rows[0, k] * (z if k else 1.0)
        term = size if order == 0 else -size * z**order / (k + order)
        total += term * rows[1, k]
        noise += abs(term) * (2 + 4 * k)
        if abs(term) <= _ROUNDING * abs(total) / 16 or noise > 1e30:
            break
    return at_zero + total, _ROUNDING * (noise + 4 * at_zero) + _TERMS * abs(term)


@compiled
def _asymptotic(order: int, z: float, rows: Array, alpha: float) -> tuple[float, float]:
    """Summed as far as its smallest term, and without the leading power z^(order - 1 - α)."""
    total, noise, size, last, shrink = 0.0, 0.0, 1 / math.pi, math.inf, z**-alpha
    for k in range(_TERMS):
        size *= rows[2, k] * (shrink if k else 1.0)
        term = size if order == 0 else size / (alpha * (k + 1) + 1 - order)
        if (term > last and alpha > 1) or noise > 1e30:
            break
        total += term * rows[3, k]
        noise += term * (2 + 4 * k) * min(1.0, (k + 1) * abs(rows[3, 0]))
        last = term
        if term <= _ROUNDING * abs(total) / 16:
            break
    return total, _ROUNDING * noise + _TERMS * last


@compiled
def _integral(
    order: int, z: float, s: Complex, terms: Complex, noise: float
) -> tuple[float, float]:
    if len(s) < 2:
        return math.nan, math.inf
    log_z, clearance = math.log(z), s[0].real - 1
    turn, total = np.exp(-1j * s[1].imag * log_z), 0j
    for k in range(len(s) - 1, -1, -1):
        total = total * turn + terms[k]
    aliasing = 4 * math.exp(clearance * abs(log_z) - _FOLDS)
    size = z ** (order - s[0].real)
    return size * total.real, size * (noise + aliasing)


@compiled
def evaluate(
    method: int,
    order: int,
    z: Array,
    alpha: float,
    at_zero: float,
    rows: Array,
    s: Complex,
    weights: Complex,
) -> tuple[Array, Array]:
    """The logarithm of the quantity at each z, and a bound on the quantity's relative error.

    ``at_zero`` is the quantity at z = 0 for orders 1 and 2, and 0 for the density.
    """
    logs, bounds = np.full(len(z), np.nan), np.full(len(z), np.inf)
    terms, noise = weights[:0], 0.0
    for i in range(len(z)):
        for way in (POWER, ASYMPTOTIC, CONTOUR):
            if method != way and (method != BEST or bounds[i] < TOLERANCE):
                continue
            lead = 0.0
            if way == POWER:
                value, error = _power(order, z[i], rows, at_zero)
            elif way == ASYMPTOTIC:
                value, error = _asymptotic(order, z[i], rows, alpha)
                lead = (order - 1 - alpha) * math.log(z[i])
            else:
                if len(terms) < len(weights):
                    terms = weights / (s - order) if order else weights
                    for k in range(len(s)):
                        size = abs(terms[k].real) + abs(terms[k].imag)
                        noise += _ROUNDING * size * (8 + 4 * s[k].imag)
                value, error = _integral(order, z[i], s, terms, noise)
                if order == 2:  # this pole lies to the right of the contour
                    value, error = value + at_zero, error + 4 * _ROUNDING * at_zero
            if value > 0 and error / value <= bounds[i]:
                logs[i], bounds[i] = lead + math.log(value), error / value
    return logs, bounds
