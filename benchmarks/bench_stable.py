"""Stable tail measures and densities, against SciPy's levy_stable."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.integrate import IntegrationWarning, quad
from scipy.stats import levy_stable
from timing import against_fastest, race

from roughtail.stable import Stable
from roughtail.stable._half_line import half_line

CASES = [(1.8, 1, 0.99), (1.5, 1, 0.95), (1.5, 0, 0.99), (1.2, 1, 0.99), (1.3, -0.5, 0.95)]


def fresh(alpha: float, beta: float) -> Stable:
    """A law with nothing left over from an earlier round."""
    half_line.cache_clear()
    return Stable(alpha, beta)


def our_tce(alpha: float, beta: float, level: float) -> float:
    return float(fresh(alpha, beta).tce(level))


def scipy_tce(alpha: float, beta: float, level: float) -> float:
    var = levy_stable.ppf(level, alpha, beta)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IntegrationWarning)
        moment, _ = quad(lambda x: x * levy_stable.pdf(x, alpha, beta), var, np.inf)
    return float(moment / (1 - level))


def rows() -> Iterator[list[str]]:
    for case in CASES:
        tasks = {"ours": partial(our_tce, *case), "SciPy, quad": partial(scipy_tce, *case)}
        miss = abs(scipy_tce(*case) / our_tce(*case) - 1)
        task = "TCE at α = {}, β = {}, level {}".format(*case) + f" (SciPy is off by {miss:.0e})"
        yield against_fastest(task, race(tasks))
    x = Stable(1.7, 1).sample(1000, rng=1)
    densities = {"ours": lambda: fresh(1.7, 1).pdf(x), "SciPy": lambda: levy_stable.pdf(x, 1.7, 1)}
    yield against_fastest("Density at 1,000 points", race(densities, rounds=5))
