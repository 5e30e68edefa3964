"""The compiled schemes for rough Heston, against the same steps in NumPy on the same draws."""

import math

import numpy as np
import pytest

from roughtail.processes import RoughHeston
from roughtail.processes.volterra import exponential_factors

MODEL = RoughHeston(
    hurst=0.1, variance=0.04, level=0.05, speed=0.5, vol_of_vol=0.4, correlation=-0.7
)


def one_block(rng, implicit, paths, steps):
    """The last log price and variance."""
    m, step, power = MODEL, 1 / steps, MODEL.hurst + 0.5
    weights, rates = (column[:, None] for column in exponential_factors(m.hurst, step, 1))
    decay, mean_decay = np.exp(-rates * step), -np.expm1(-rates * step) / (rates * step)
    now = step**power / math.gamma(power + 1)
    factors, log, v = np.zeros((len(rates), paths)), np.zeros(paths), np.full(paths, m.variance)
    for _ in range(steps):
        draws = [(rng.normal(), rng.random() if implicit else 0, rng.normal()) for _ in v]
        (shock, choice, own), memory = np.transpose(draws), factors.sum(axis=0)
        if implicit:
            inflow, stiffness = (m.variance + now * m.speed * m.level) * step, 1 + m.speed * now
            mean = np.maximum(inflow + memory, 0) / stiffness
            half = m.vol_of_vol * now * abs(shock) / (2 * stiffness)
            root = half + np.sqrt(half**2 + mean)
            smaller = choice > mean / (mean + root**2)
            v = np.where(smaller, mean / root, root) ** 2 / step
            shock = np.where(smaller, -1, 1) * abs(shock)
        root = np.sqrt(v * step)
        log += root * (m.correlation * shock + (1 - m.correlation**2) ** 0.5 * own - root / 2)
        pull, noise = m.speed * (m.level - v) * step, m.vol_of_vol * root * shock
        if implicit:
            factors = decay * (factors + step * weights * mean_decay * (pull + noise))
        else:
            factors = decay * (factors + weights * (mean_decay * pull + decay * noise))
            v = np.maximum(m.variance + memory + now / step * (pull + power * noise), 0)
    return log, v


@pytest.mark.parametrize("scheme", ["ma-wu", "inverse-gaussian"])
def test_a_scheme_matches_its_plain_version_over_a_full_block_and_a_short_one(scheme):
    found = MODEL.simulate_with_variance(135, 3, substeps=2, scheme=scheme, rng=0)
    rng = np.random.default_rng(0)
    log, v = np.hstack([one_block(rng, scheme != "ma-wu", paths, 6) for paths in (128, 7)])
    np.testing.assert_allclose(np.log(found.prices[:, -1]), log, atol=1e-10)
    np.testing.assert_allclose(found.variances[:, -1], v, atol=1e-10)
