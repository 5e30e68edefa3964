"""The function h through which skewness enters a conditional mean, and its tail integral."""

import cmath
import math

import numpy as np

from roughtail.errors import InputError
from roughtail.stable._half_line import tangent

_MOST_NODES = 3_000_000


def skewness_density(alpha: float, beta: float, x: float) -> float:
    """(α a / π) h(x) for a standard law, with a = tan(πα/2)."""
    return alpha * tangent(alpha) / math.pi * _transform(alpha, beta, x, alpha).real


def skewness_tail(alpha: float, beta: float, x: float) -> float:
    """The integral of ``skewness_density`` from x to infinity."""
    return alpha * tangent(alpha) / math.pi * _transform(alpha, beta, x, alpha - 1).imag


def _transform(alpha: float, beta: float, x: float, power: float) -> complex:
    """The integral over t > 0 of t^(power - 1) exp(-ixt) φ(t).

    It is taken along the middle of the sector in which both exponentials decay, by the trapezoidal
    rule in a variable u that squeezes the slow approach to t = 0.
    """
    if x < 0:
        return _transform(alpha, -beta, -x, power).conjugate()
    xi = complex(1, -beta * tangent(alpha))
    angle = (math.pi / 2 + cmath.phase(xi)) / (2 * alpha)
    step, first, last = angle / 7, -math.log(40 / power), 4 + math.log(45 / math.sin(angle))
    if last - first > step * _MOST_NODES:
        raise InputError(
            f"alpha = {alpha} is too close to 1 for a total with both signs of skewness. "
            "Choose 1.001 or more."
        )
    u = np.arange(first, last, step)
    squeeze = np.exp(-u)
    log_t = u - squeeze - 3 - math.log(x + abs(xi) ** (1 / alpha)) - 1j * angle
    exponent = power * log_t - 1j * x * np.exp(log_t) - xi * np.exp(alpha * log_t)
    return complex(step * np.exp(exponent) @ (1 + squeeze))
