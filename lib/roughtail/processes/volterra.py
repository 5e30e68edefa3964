"""The fractional kernel as a sum of exponentials, which makes a Volterra process Markovian."""

import math

import numpy as np
from scipy import special

from roughtail._arguments import Array


def exponential_factors(hurst: float, step: float, horizon: float) -> tuple[Array, Array]:
    """Weights w and rates x with Σ w exp(-x t) ≈ t^(H - 1/2) / Γ(H + 1/2) for t in [step, horizon].

    The kernel is the Laplace transform of x^(-H - 1/2) / (Γ(H + 1/2) Γ(1/2 - H)). Gauss–Jacobi
    takes the singularity at zero, and Gauss–Legendre in log x the rest, up to rates that die out
    within one step. The relative error is below 1e-5.
    """
    if hurst == 0.5:
        return np.ones(1), np.zeros(1)
    power = hurst + 0.5
    low, high = 2 / horizon, 14 / step
    nodes, weights = special.roots_jacobi(4, 0, -power)
    slow, slow_weights = low * (nodes + 1) / 2, weights * (low / 2) ** (1 - power)
    span = math.log(high / low)
    nodes, weights = special.roots_legendre(4 + math.ceil(2 * span))
    fast = low * np.exp(span * (nodes + 1) / 2)
    fast_weights = weights * span / 2 * fast ** (1 - power)
    density = math.sin(math.pi * power) / math.pi
    return density * np.concatenate([slow_weights, fast_weights]), np.concatenate([slow, fast])
