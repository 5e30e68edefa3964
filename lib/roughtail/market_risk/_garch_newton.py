"""Newton's method within bounds, for the likelihood in `_garch_likelihood`."""

import math

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import regrouped
from roughtail.market_risk._garch_likelihood import cost, dot, slopes

# The bounds are those of the arch package. At α = 1, γ would have no effect.
_LOW = np.array([-np.inf, -np.inf, 1e-8, 0.0, 0.0, 1 / 500])
_HIGH = np.array([np.inf, np.inf, 10.0, 1 - 1e-6, 1.0, 1 / 2.05])
_ITERATIONS = 200
# Convergence is quadratic, so the step that follows leaves an error of about this size.
_TOLERANCE = 1e-8


@regrouped
def cholesky(matrix: Array) -> bool:
    """Replace the lower triangle by its Cholesky factor, and say whether there is one."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = rest / matrix[j, j]
            elif rest > 1e-13:
                matrix[i, i] = math.sqrt(rest)
            else:
                return False
    return True


@regrouped
def _solve(gradient: Array, hessian: Array, free: NDArray[np.bool_], step: Array) -> None:
    """Newton's step in the free coordinates, damped where the cost is not convex."""
    scale, factor = np.zeros(6), np.empty((6, 6))
    for i in range(6):
        if free[i]:
            scale[i] = 1 / math.sqrt(abs(hessian[i, i]) + 1e-12)
    damping = 0.0
    for _ in range(30):
        for i in range(6):
            for j in range(i + 1):
                factor[i, j] = hessian[i, j] * scale[i] * scale[j]
            factor[i, i] += damping if free[i] else 1.0
        if cholesky(factor):
            break
        damping = max(4 * damping, 1e-4)
    for i in range(6):
        rest = -gradient[i] * scale[i]
        for k in range(i):
            rest -= factor[i, k] * step[k]
        step[i] = rest / factor[i, i]
    for i in range(5, -1, -1):
        for k in range(i + 1, 6):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]
    for i in range(6):
        step[i] *= scale[i]


@regrouped
def _direction(point: Array, gradient: Array, hessian: Array, step: Array) -> float:
    """Set a step that does not leave at once, and return the share of it that stays in bounds."""
    free = np.empty(6, np.bool_)
    for i in range(6):
        free[i] = point[i] > _LOW[i] if gradient[i] > 0 else point[i] < _HIGH[i]
    free[5] &= point[5] > 0
    blocked = True
    while blocked:
        _solve(gradient, hessian, free, step)
        blocked = False
        for i in range(6):
            if free[i] and (point[i] <= _LOW[i] if step[i] < 0 else point[i] >= _HIGH[i]):
                free[i], blocked = False, True
    share = 1.0
    for i in range(2, 6):
        if step[i] != 0:
            # A shade too far, so that the bound is met exactly once the point is clipped.
            edge = _LOW[i] if step[i] < 0 else _HIGH[i]
            share = min(share, (edge - point[i]) / step[i] * (1 + 1e-12) + 1e-15)
    return share


@regrouped
def _move(start: Array, step: Array, share: float, point: Array) -> None:
    for i in range(6 if start[5] > 0 else 5):
        point[i] = min(max(start[i] + share * step[i], _LOW[i]), _HIGH[i])


@regrouped
def minimise(
    point: Array, r: Array, x: Array, backcast: float, work: Array
) -> tuple[float, float, bool]:
    """Move ``point`` to a local minimum. Return its cost, the fall in cost, and success."""
    gradient, hessian, step, start = np.empty(6), np.empty((6, 6)), np.zeros(6), point.copy()
    _move(start, step, 0.0, point)
    first = value = cost(point, r, x, backcast, work)
    for _ in range(_ITERATIONS):
        slopes(point, x, backcast, work, gradient, hessian)
        share = _direction(point, gradient, hessian, step)
        promise = -dot(gradient, step)
        if not math.isfinite(promise):
            break
        for i in range(6):
            start[i] = point[i]
        if promise < _TOLERANCE:
            _move(start, step, share, point)
            return value, first - value, True
        for _ in range(40):
            _move(start, step, share, point)
            trial = cost(point, r, x, backcast, work)
            if trial <= value - 1e-4 * share * promise + 1e-9:  # the last term allows for rounding
                break
            share /= 3
        else:
            _move(start, step, 0.0, point)
            break
        value = trial
    return value, first - value, False
