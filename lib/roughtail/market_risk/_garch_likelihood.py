"""The likelihood of AR(1)-GARCH(1,1) with its exact gradient and Hessian, compiled.

The data are least-squares residuals ``r`` and their regressor ``x``, both standardised. A point is
(a, b, ω, α, γ, η): the errors are ``r - a - b x``, β is (1 - α) γ, and η is one over the degrees of
freedom, or 0 for normal noise. So α + β ≤ 1 and every other constraint is a bound on one number.
"""

import math

from roughtail._arguments import Array
from roughtail._compiled import lean, lean_recursion

#: The rows of the scratch array. The first two hold the errors and their variances.
WORK_ROWS = 17
ERRORS, VARIANCES = 0, 1


@lean
def dot(left: Array, right: Array) -> float:
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@lean
def _sum_of_logs(values: Array) -> float:
    """One logarithm serves many values: all whose product stays far inside the range of a float."""
    blocks, total, product = len(values) // 16, 0.0, 1.0
    for t in range(16 * blocks, len(values)):
        product *= values[t]
    for block in range(blocks):
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
        factor = 1.0
        for k in range(16):
            factor *= values[16 * block + k]
        product *= factor
    return total + math.log(product)


@lean
def _polygammas(x: float) -> tuple[float, float]:
    """The digamma and trigamma functions, which Numba lacks, by their asymptotic series."""
    first = second = 0.0
    while x < 15:
        first, second, x = first - 1 / x, second + 1 / (x * x), x + 1
    s = 1 / (x * x)
    first += math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    second += (1 + 0.5 / x + s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))) / x
    return first, second


@lean_recursion
def _filter(point: Array, r: Array, x: Array, backcast: float, e: Array, h: Array) -> None:
    a, b, omega, alpha = point[0], point[1], point[2], point[3]
    beta = (1 - alpha) * point[4]
    square = variance = backcast
    for t in range(len(r)):
        variance = (omega + alpha * square) + beta * variance
        error = r[t] - a - b * x[t]
        e[t], h[t], square = error, variance, error * error


@lean
def cost(point: Array, r: Array, x: Array, backcast: float, work: Array) -> float:
    """Minus the log-likelihood. It leaves the errors and their variances in ``work``."""
    n, e, h, ratio = len(r), work[ERRORS], work[VARIANCES], work[2]
    _filter(point, r, x, backcast, e, h)
    if point[5] == 0:
        total = n * math.log(2 * math.pi) + _sum_of_logs(h)
        for t in range(n):
            total += e[t] * e[t] / h[t]
        return total / 2
    nu = 1 / point[5]
    for t in range(n):
        ratio[t] = 1 + e[t] * e[t] / (h[t] * (nu - 2))
    constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    return (_sum_of_logs(h) + (nu + 1) * _sum_of_logs(ratio)) / 2 - n * constant


@lean_recursion
def _variance_slopes(alpha: float, beta: float, x: Array, backcast: float, work: Array) -> None:
    """The derivatives of each variance by a, b, ω, α and β, in rows 3 to 7."""
    e, h = work[ERRORS], work[VARIANCES]
    by_a, by_b, by_omega, by_alpha, by_beta = 0.0, 0.0, 1.0, backcast, backcast
    for t in range(len(x)):
        work[3, t], work[4, t], work[5, t] = by_a, by_b, by_omega
        work[6, t], work[7, t] = by_alpha, by_beta
        push = -2 * alpha * e[t]
        by_a, by_b, by_omega = push + beta * by_a, push * x[t] + beta * by_b, 1 + beta * by_omega
        by_alpha, by_beta = e[t] * e[t] + beta * by_alpha, h[t] + beta * by_beta


@lean_recursion
def _discount(values: Array, beta: float, out: Array) -> None:
    """Set ``out[t]`` to the sum of the values after t, discounted by β for each day between."""
    total = 0.0
    for t in range(len(values) - 1, -1, -1):
        out[t] = total
        total = values[t] + beta * total


@lean
def _density_slopes(eta: float, work: Array) -> None:
    """Each day's cost, differentiated by e, h, ee, eh and hh, in rows 8 to 12."""
    e, h = work[ERRORS], work[VARIANCES]
    by_e, by_h, by_ee, by_eh, by_hh = work[8], work[9], work[10], work[11], work[12]
    # Written in η, so that η = 0 gives the normal law.
    k, m = 1 + eta, 1 - 2 * eta
    for t in range(len(e)):
        square = e[t] * e[t]
        w, v = 1 / (m * h[t] + eta * square), 1 / h[t]
        z = k * w * square
        by_e[t], by_h[t] = k * w * e[t], v * (1 - z) / 2
        by_ee[t], by_eh[t] = w * (k - 2 * eta * z), -k * m * w * w * e[t]
        by_hh[t] = v * (v * (z - 1) + z * m * w) / 2


@lean
def _tail_slopes(eta: float, x: Array, work: Array, gradient: Array, hessian: Array) -> None:
    """Fill in the derivatives that involve η, by way of those in the degrees of freedom."""
    n, e, h, mixed = len(x), work[ERRORS], work[VARIANCES], work[13]
    nu = 1 / eta
    k, m = nu + 1, nu - 2
    gap = gap_square = with_a = with_b = 0.0
    for t in range(n):
        square = e[t] * e[t]
        w = 1 / (m * h[t] + square)
        gap -= square * w / m
        gap_square += square * w / m * (h[t] * w + 1 / m)
        with_error = e[t] * w * (1 - k * h[t] * w)
        with_a, with_b = with_a - with_error, with_b - with_error * x[t]
        mixed[t] = square * w * (k * w - 1 / h[t]) / 2
    upper, upper_slope = _polygammas(k / 2)
    lower, lower_slope = _polygammas(nu / 2)
    first = (_sum_of_logs(work[2]) + k * gap - n * (upper - lower - 1 / m)) / 2
    second = gap + k * gap_square / 2 - n * ((upper_slope - lower_slope) / 4 + 0.5 / (m * m))
    by_eta = -nu * nu
    gradient[5], hessian[5, 5] = by_eta * first, by_eta * (by_eta * second - 2 * nu * first)
    for i in range(5):
        direct = with_a if i == 0 else with_b if i == 1 else 0.0
        hessian[i, 5] = by_eta * (direct + dot(mixed, work[3 + i]))


@lean
def slopes(
    point: Array, x: Array, backcast: float, work: Array, gradient: Array, hessian: Array
) -> None:
    """The gradient and Hessian of `cost`, which must have just been called at the same point.

    The variances' second derivatives enter only through a weighted sum. One backward recursion
    over the weights replaces the ten forward ones that they would need.
    """
    n, e, alpha, gamma = len(x), work[ERRORS], point[3], point[4]
    beta = (1 - alpha) * gamma
    by_e, by_h, by_ee, by_eh, by_hh = work[8], work[9], work[10], work[11], work[12]
    weights, through_h, through_e = work[14], work[15], work[16]
    _variance_slopes(alpha, beta, x, backcast, work)
    _density_slopes(point[5], work)
    _discount(by_h, beta, weights)
    for i in range(6):
        gradient[i] = 0.0
        for j in range(6):
            hessian[i, j] = 0.0
    for i in range(5):
        slope = work[3 + i]
        for t in range(n):
            through_h[t] = by_hh[t] * slope[t]
        if i < 2:
            for t in range(n):
                error_slope = -x[t] if i else -1.0
                through_h[t] += by_eh[t] * error_slope
                through_e[t] = by_eh[t] * slope[t] + by_ee[t] * error_slope
            direct = with_a = with_b = with_alpha = 0.0
            for t in range(n):
                error_slope = -x[t] if i else -1.0
                curve = through_e[t] + 2 * alpha * weights[t] * error_slope
                direct += by_e[t] * error_slope
                with_a, with_b = with_a - curve, with_b - curve * x[t]
                with_alpha += 2 * weights[t] * e[t] * error_slope
            gradient[i], hessian[i, 3] = direct, with_alpha
            hessian[i, 0], hessian[i, 1] = with_a, with_b
        gradient[i] += dot(by_h, slope)
        for j in range(i, 5):
            hessian[i, j] += dot(through_h, work[3 + j])
        hessian[i, 4] += dot(weights, slope) * (2 if i == 4 else 1)
    if point[5] > 0:
        _tail_slopes(point[5], x, work, gradient, hessian)
    for i in range(6):
        for j in range(i):
            hessian[i, j] = hessian[j, i]
    # From β to γ, by the chain rule.
    for i in range(6):
        hessian[i, 3] -= gamma * hessian[i, 4]
        hessian[i, 4] *= 1 - alpha
    for j in range(6):
        hessian[3, j] -= gamma * hessian[4, j]
        hessian[4, j] *= 1 - alpha
    hessian[3, 4] -= gradient[4]
    hessian[4, 3] -= gradient[4]
    gradient[3] -= gamma * gradient[4]
    gradient[4] *= 1 - alpha
