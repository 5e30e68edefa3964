"""Zolotarev's integrals, for the points at which every form of the H-function loses digits.

Those are the light tail of β near -1 or α near 2, and α near 1. The integrands here are functions
of one monotone g(φ) on 0 < φ < πρ and do not oscillate, so the relative error stays small however
small the result is. See Nolan (1997) for the density and the tails, and Stoyanov et al. (2006)
for the tail's mean.

The variable of integration is u = log(φ / ψ), with ψ = πρ - φ, which opens up the layers at both
ends. ``law`` is (α, β, πρ, π - πρ, π - απρ): the differences are given because they may be tiny.
"""

import math

import numpy as np

from roughtail._arguments import Array
from roughtail._compiled import compiled

Law = tuple[float, float, float, float, float]

# What is integrated: g exp(-g), exp(-g), a factor times exp(-g), and 1 - exp(-g).
DENSITY, DECAY, MOMENT, RISE = range(4)

_FINE, _COARSE = (np.array(np.polynomial.legendre.leggauss(n)) for n in (12, 8))
_REACH = 700.0  # exp of more than this overflows


@compiled
def _point(u: float, z: float, law: Law) -> tuple[float, float, float, float]:
    """log g, the factor of the tail's mean, φ and ψ."""
    alpha, beta, span, rest, gap = law
    odds = math.exp(u)
    psi = span / (1 + odds)
    phi = psi * odds
    if alpha == 1:
        lever = (math.pi * (1 - beta) / 2 + beta * phi) / math.sin(min(phi, psi))
        slope = -lever * math.cos(phi) - math.pi * z / 2
        return math.log(2 * lever / math.pi) + slope / beta, 1.0, phi, psi
    # Each sine is taken of the angle or of its supplement, whichever is known more precisely.
    outer = math.sin(min(psi, rest + phi))
    inner = math.sin(min(alpha * phi, gap + alpha * psi))
    supplement = gap + (alpha - 1) * psi if alpha > 1 else rest + (1 - alpha) * phi
    both = math.sin(min(alpha * phi + psi, supplement))
    ratio = outer / inner
    log_g = alpha / (alpha - 1) * math.log(z * ratio) + math.log(both / outer)
    return log_g, alpha * ratio**2 + math.sin(gap + (alpha - 2) * psi) / inner, phi, psi


@compiled
def _weight(kind: int, log_g: float, factor: float, least: float) -> float:
    g = math.exp(min(log_g, _REACH))
    if kind == RISE:
        return -math.expm1(-g)
    decay = math.exp(least - g)
    if decay == 0 or kind == DECAY:
        return decay
    return decay * (g if kind == DENSITY else factor)


@compiled
def _panel(
    rule: Array, u: float, step: float, kind: int, z: float, law: Law, least: float
) -> float:
    total = 0.0
    for j in range(rule.shape[1]):
        log_g, factor, phi, psi = _point(u + step * (1 + rule[0, j]) / 2, z, law)
        total += rule[1, j] * _weight(kind, log_g, factor, least) * phi * psi
    return total * abs(step) / (2 * law[2])


@compiled
def _log_integral(kind: int, z: float, law: Law) -> float:
    alpha, beta = law[0], law[1]
    rising = -1.0 if alpha > 1 else 1.0  # the direction of u in which g grows
    least = math.exp(min(_point(-rising * 600, z, law)[0], _REACH))
    if least > 1e7:  # Laplace's method is then exact to the rounding of the logarithm
        if kind == RISE:
            return math.log(law[2])
        height = least if kind == DENSITY else 1 - 1 / alpha if kind == MOMENT else 1.0
        return math.log(height) - least + math.log(math.pi / (2 * alpha * least)) / 2

    # The integrand changes fastest where g has risen by 1, so both sweeps start from there.
    sharpness = abs(alpha / (alpha - 1)) if alpha != 1 else (1 + abs(z)) / beta
    first = min(0.5, 1 / sharpness)
    low, high = -600.0, 600.0
    while high - low > max(first / 4, 1e-13):
        middle = (low + high) / 2
        if (_point(middle, z, law)[0] > math.log1p(least)) == (rising > 0):
            high = middle
        else:
            low = middle

    tolerance = 1e-10 + 1e-14 * (1 + least) * sharpness  # no finer than the rounding of g
    total = 0.0
    for direction in (-rising, rising):
        u, step = low, direction * first
        while abs(u) < _REACH - 10:
            fine = _panel(_FINE, u, step, kind, z, law, least)
            miss = abs(fine - _panel(_COARSE, u, step, kind, z, law, least))
            allowed = tolerance * (abs(total) + abs(fine))
            if miss > allowed and abs(step) > first / 64:
                step /= 2
                continue
            total += fine
            u += step
            if miss <= allowed / 100:
                step = direction * min(2 * abs(step), 4.0)
            log_g, factor, phi, psi = _point(u, z, law)
            if (direction == rising) != (kind == RISE):
                ahead = _weight(kind, log_g, 1 + abs(factor), least)
            else:
                ahead = 1 + least + (abs(factor) if kind == MOMENT else 0.0)
                if kind == DENSITY and least < 1:
                    ahead = min(ahead, math.exp(min(log_g, 0.0) + least))
            if ahead * (psi if direction > 0 else phi) <= 1e-15 * abs(total):
                break
    return math.log(total) - (0.0 if kind == RISE else least)


@compiled
def log_integrals(kind: int, z: Array, law: Law) -> Array:
    """The logarithm of one of the four integrals over φ, at each z."""
    out = np.empty(len(z))
    for i in range(len(z)):
        out[i] = _log_integral(kind, z[i], law)
    return out
