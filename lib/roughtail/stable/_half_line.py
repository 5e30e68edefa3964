"""A standard stable law on x ≥ 0. The other half is that of the law with the opposite β."""

import math
from functools import cached_property, lru_cache

import numpy as np

from roughtail._arguments import Array
from roughtail.stable import _expansions, _zolotarev

# Which quantity: f(x), P(X > x), E[X; X > x] or P(X ≤ x).
DENSITY, ABOVE, MOMENT, BELOW = range(4)


def tangent(alpha: float) -> float:
    """tan(πα / 2), to full precision near its pole at 1 and its zero at 2."""
    if alpha > 1.5:
        return -math.tan(math.pi * (2 - alpha) / 2)
    return 1 / math.tan(math.pi * (1 - alpha) / 2) if alpha > 0.5 else math.tan(math.pi * alpha / 2)


class HalfLine:
    """What both kinds of half share: the search for a quantile."""

    alpha: float
    unit: float = 1.0
    # P(X > 0).
    mass: float

    def log(self, quantity: int, x: Array) -> Array:
        """The logarithm of a quantity at finite points x ≥ 0."""
        raise NotImplementedError

    def solve(self, quantity: int, probability: Array) -> Array:
        """The x at which ``ABOVE`` or ``BELOW`` has each probability.

        Newton's method on log(-log P) against log x, which is close to a line in a light tail
        and in a heavy one. A step that leaves the bracket found so far bisects it instead.
        """
        sign = 1.0 if quantity == ABOVE else -1.0
        goal = np.log(-np.log(probability))
        y = np.full(len(goal), math.log(self.unit))
        if quantity == ABOVE:
            y += np.clip(np.log(self.mass / 2 / probability) / self.alpha, 0, 1)
        low, high = np.full(len(y), -745.0), np.full(len(y), 709.7)
        out, left = np.empty(len(y)), np.arange(len(y))
        with np.errstate(all="ignore"):
            for attempt in range(200):
                x = np.exp(y)
                log_p = np.minimum(self.log(quantity, x), 0)
                miss = sign * (np.log(-log_p) - goal)
                step = miss * log_p * np.exp(log_p - self.log(DENSITY, x) - y)
                low, high = np.where(miss < 0, y, low), np.where(miss < 0, high, y)
                # The error after a step is of the order of the square of this one's.
                close = (np.abs(miss) < 1e-7) & (np.abs(step) < 1e-7) | (np.abs(miss) < 1e-15)
                reach = 2.0 + attempt**2
                step = np.where(np.isnan(step), np.copysign(reach, -miss), step)
                y = y + np.minimum(np.maximum(step, -reach), reach)
                trusted = close | (low < y) & (y < high) & (attempt < 60)
                y = np.where(trusted, y, (low + high) / 2)
                out[left] = y
                going = ~close & (high - low > 1e-15)
                if not going.any():
                    break
                if not going.all():
                    y, low, high, goal, left = (v[going] for v in (y, low, high, goal, left))
        return np.where(out < 709.69, np.exp(out), np.inf)


class FoxHalfLine(HalfLine):
    """α ≠ 1. X is ``unit`` times the reduced law Z, whose H-function depends on α and ρ alone."""

    def __init__(self, alpha: float, beta: float) -> None:
        alpha, beta = float(alpha), float(beta)  # integers would compile the kernels again
        t = abs(tangent(alpha))
        # arctan t ± arctan βt, in a form that is exactly zero where a tail vanishes.
        plus = math.atan2(t * (1 + beta), 1 - beta * t * t)
        minus = math.atan2(t * (1 - beta), 1 + beta * t * t)
        if alpha > 1:
            span, rest, gap = (math.pi - plus) / alpha, (math.pi - minus) / alpha, plus
        else:
            span, rest, gap = plus / alpha, minus / alpha, math.pi - plus
        self.alpha, self.mass = alpha, min(span / math.pi, 1.0)
        self.unit = math.hypot(1, beta * t) ** (1 / alpha)
        self._law = (alpha, beta, span, rest, gap)
        mean = math.gamma(1 - 1 / alpha) * math.sin(span) / math.pi if alpha > 1 else math.inf
        self._at_zero = (0.0, self.mass, mean)

    @cached_property
    def _tables(self) -> tuple[Array, _expansions.Complex, _expansions.Complex]:
        alpha, _, span, rest, gap = self._law
        return _expansions.coefficients(alpha, span, rest, gap), *_expansions.contour(alpha, span)

    def expand(self, method: int, quantity: int, x: Array) -> tuple[Array, Array]:
        """A quantity's logarithm by the H-function alone, and a bound on its relative error."""
        logs, bounds = _expansions.evaluate(
            method, quantity, x / self.unit, self.alpha, self._at_zero[quantity], *self._tables
        )
        return logs + (quantity - 1) * math.log(self.unit), bounds

    def log(self, quantity: int, x: Array) -> Array:
        if self.mass == 0:
            return np.full(len(x), 0.0 if quantity == BELOW else -np.inf)
        if quantity == BELOW:
            above = np.minimum(self.log(ABOVE, x), 0)
            with np.errstate(divide="ignore"):
                logs = np.log1p(-np.exp(above))
            poor = (above > -0.01) & (self.alpha < 1)
        else:
            logs, bounds = self.expand(_expansions.BEST, quantity, x)
            poor = bounds >= _expansions.TOLERANCE
        if poor.any():
            logs[poor] = self.integrate(quantity, x[poor])
        return logs

    def integrate(self, quantity: int, x: Array) -> Array:
        """A quantity's logarithm by Zolotarev's integral alone."""
        alpha, rest = self.alpha, self._law[3]
        z = np.maximum(x / self.unit, 1e-200)
        kind = _zolotarev.DECAY
        factor: Array | float = -math.log(math.pi)
        if quantity in (DENSITY, MOMENT):
            kind = _zolotarev.DENSITY if quantity == DENSITY else _zolotarev.MOMENT
            power = (quantity - 1) * (np.log(z) + math.log(self.unit))
            factor = factor + math.log(alpha / abs(alpha - 1)) + power
        elif (quantity == ABOVE) == (alpha < 1):
            kind = _zolotarev.RISE
        logs = factor + _zolotarev.log_integrals(kind, z, self._law)
        if quantity == BELOW and rest > 0:
            logs = np.logaddexp(logs, math.log(rest / math.pi))
        return np.where((x == 0) & (rest == 0) & (quantity != ABOVE), -np.inf, logs)


class UnitHalfLine(HalfLine):
    """α = 1, where a skewed law has no H-function."""

    alpha = 1.0

    def __init__(self, beta: float) -> None:
        self._beta = beta
        self.mass = math.exp(self.log(ABOVE, np.zeros(1))[0])

    def log(self, quantity: int, x: Array) -> Array:
        beta = self._beta
        # Cauchy's law with its tail reweighted: right as β → 0, and as x → ∞ in a heavy tail.
        near = (abs(beta) > 1e-8) & ((x < 1e9) | (beta == -1))
        weight = (1 + beta if beta > -1 else 1) / math.pi
        above = weight * np.arctan2(1, np.where(near, 1e9, x))
        if quantity == DENSITY:
            logs = math.log(weight) - 2 * np.log(np.hypot(1, x))
            kind, factor = _zolotarev.DENSITY, 2 * abs(beta)
        else:
            logs = np.log(above) if quantity == ABOVE else np.log1p(-above)
            kind = _zolotarev.RISE if (quantity == ABOVE) == (beta > 0) else _zolotarev.DECAY
            factor = math.pi
        if near.any():
            law = (1.0, abs(beta), math.pi, 0.0, 0.0)
            z = math.copysign(1, beta) * x[near]
            logs[near] = _zolotarev.log_integrals(kind, z, law) - math.log(factor)
        return logs


@lru_cache(maxsize=64)
def half_line(alpha: float, beta: float) -> HalfLine:
    return UnitHalfLine(float(beta)) if alpha == 1 else FoxHalfLine(alpha, beta)
