"""Newton's method within bounds, for the likelihood in `_garch_likelihood`."""

import math

import numpy as np

from roughtail._arguments import Array
from roughtail._compiled import lean
from roughtail.market_risk._garch_likelihood import cost, dot, slopes

# The bounds are those of the arch package. At α = 1, γ would have no effect.
_LOW = np.array([-np.inf, -np.inf, 1e-8, 0.0, 0.0, 1 / 500])
_HIGH = np.array([np.inf, np.inf, 10.0, 1 - 1e-6, 1.0, 1 / 2.05])
_ITERATIONS = 200
# Convergence is quadratic, so the step that follows leaves an error of about this size.
_TOLERANCE = 1e-8
#: The shape of the scratch array: the Hessian, its factor, and a block with a vector in each row.
SPACE = (3, 6, 6)
_HESSIAN, _FACTOR, _VECTORS = range(3)
_GRADIENT, _STEP, _START, _SCALE, _FREE = range(5)


@lean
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


@lean
def _solve(gradient: Array, hessian: Array, free: Array, step: Array, space: Array) -> None:
    """Newton's step in the free coordinates, damped where the cost is not convex."""
    scale, factor = space[_VECTORS, _SCALE], space[_FACTOR]
    for i in range(6):
        scale[i] = 1 / math.sqrt(abs(hessian[i, i]) + 1e-12) if free[i] else 0.0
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


@lean
def _direction(point: Array, gradient: Array, hessian: Array, step: Array, space: Array) -> float:
    """Set a step that does not leave at once, and return the share of it that stays in bounds."""
    free = space[_VECTORS, _FREE]
    for i in range(6):
        free[i] = point[i] > _LOW[i] if gradient[i] > 0 else point[i] < _HIGH[i]
    if point[5] == 0:
        free[5] = False
    blocked = True
    while blocked:
        _solve(gradient, hessian, free, step, space)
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


@lean
def _move(start: Array, step: Array, share: float, point: Array) -> None:
    for i in range(6 if start[5] > 0 else 5):
        point[i] = min(max(start[i] + share * step[i], _LOW[i]), _HIGH[i])


@lean
def minimise(
    point: Array, r: Array, x: Array, backcast: float, work: Array, space: Array
) -> tuple[float, float, bool]:
    """Move ``point`` to a local minimum. Return its cost, the fall in cost, and success."""
    hessian, vectors = space[_HESSIAN], space[_VECTORS]
    gradient, step, start = vectors[_GRADIENT], vectors[_STEP], vectors[_START]
    for i in range(6):
        step[i] = 0.0
    _move(point, step, 0.0, point)
    first = value = cost(point, r, x, backcast, work)
    for _ in range(_ITERATIONS):
        slopes(point, x, backcast, work, gradient, hessian)
        share = _direction(point, gradient, hessian, step, space)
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
