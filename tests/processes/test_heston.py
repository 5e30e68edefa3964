import math

import numpy as np
import pytest

from roughtail.errors import InputError
from roughtail.processes import EquityInflation, Heston, RegimeSwitchingAR, RoughHeston
from roughtail.processes.volterra import exponential_factors

PAPER = {"variance": 0.05, "level": 1 / 6, "speed": 0.3, "vol_of_vol": 0.3, "correlation": -0.7}


@pytest.mark.parametrize("hurst", [0.01, 0.1, 0.3, 0.49, 0.5])
@pytest.mark.parametrize(("step", "horizon"), [(1, 1), (1 / 12, 1), (1 / 252, 1), (1 / 1000, 30)])
def test_exponentials_add_up_to_the_kernel(hurst, step, horizon):
    weights, rates = exponential_factors(hurst, step, horizon)
    t = np.geomspace(step, horizon, 300)
    kernel = t ** (hurst - 0.5) / math.gamma(hurst + 0.5)
    np.testing.assert_allclose(np.exp(-np.outer(t, rates)) @ weights, kernel, rtol=1e-5)


def test_multifactor_scheme_equals_the_direct_volterra_sum():
    model = RoughHeston(hurst=0.1, **PAPER | {"vol_of_vol": 0.05})
    dw, dz = np.random.default_rng(0).standard_normal((2, 5, 60))
    db = (-0.7 * dw + 0.51**0.5 * dz) / 60**0.5
    v, moves = np.full((5, 61), 0.05), np.zeros((5, 60))
    for k in range(60):
        moves[:, k] = (0.05 - 0.3 * v[:, k]) / 60 + 0.05 * np.sqrt(v[:, k]) * db[:, k]
        kernel = (np.arange(k + 1, 0, -1) / 60) ** -0.4 / math.gamma(0.6)
        v[:, k + 1] = np.maximum(0.05 + moves[:, : k + 1] @ kernel, 0)
    np.testing.assert_allclose(model.from_shocks(dw, dz)[1], v, atol=1e-6)


def call_price(model, steps, rate=0.0):
    final = model.simulate(40_000, 1, substeps=steps, rng=1)[:, -1] * math.exp(-rate)
    payoff = np.maximum(final - 100 * math.exp(-rate), 0) - 0.6 * (final - 100)  # control variate
    return payoff.mean(), payoff.std() / 200


def test_rough_call_approaches_the_value_in_quantlibs_tests():
    model = RoughHeston(
        hurst=0.1,
        variance=0.04,
        level=0.04,
        speed=0.3,
        vol_of_vol=0.4,
        correlation=-0.7,
        drift=0.03,
        spot=100,
    )
    (coarse, _), (fine, error) = (call_price(model, steps, 0.03) for steps in (12, 252))
    assert fine == pytest.approx(8.336634, rel=0.02)  # the Euler bias, at a daily step
    assert abs(fine - 8.336634) + 3 * error < abs(coarse - 8.336634)


def test_classic_variance_has_the_cir_mean_and_variance():
    prices, v = Heston(**PAPER).from_shocks(
        *np.random.default_rng(2).standard_normal((2, 50_000, 60))
    )
    decay = math.exp(-0.3)
    assert v[:, -1].mean() == pytest.approx(1 / 6 + (0.05 - 1 / 6) * decay, rel=0.015)
    exact = 0.3 * (1 - decay) * (0.05 * decay + (1 - decay) / 12)
    assert v[:, -1].var() == pytest.approx(exact, rel=0.04)
    assert prices[:, -1].mean() == pytest.approx(1, abs=0.005)


def test_rough_at_one_half_is_classic():
    shocks = np.random.default_rng(3).standard_normal((2, 200, 2000))
    rough, classic = (
        m.from_shocks(*shocks) for m in (RoughHeston(hurst=0.5, **PAPER), Heston(**PAPER))
    )
    assert np.abs(np.subtract(rough, classic)).mean() < 1e-3


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.8])
def test_pair_has_the_stated_correlation_and_the_same_margins(correlation):
    equity = Heston(variance=0.04, level=0.04, speed=1, vol_of_vol=0, correlation=0)
    index = RegimeSwitchingAR((0.002,), (0,), (0.003,), ((1,),))
    paths = EquityInflation(equity, index, correlation).simulate(5000, 12, rng=4)
    returns = np.diff(np.log(paths), axis=1).reshape(-1, 2)
    assert np.corrcoef(returns.T)[0, 1] == pytest.approx(correlation, abs=0.015)
    np.testing.assert_allclose(returns.std(axis=0), [0.2 / 12**0.5, 0.003], rtol=0.015)


@pytest.mark.parametrize(
    "change", [{"hurst": 0}, {"hurst": 0.6}, {"variance": -1}, {"correlation": 2}]
)
def test_bad_parameters(change):
    with pytest.raises(InputError, match=next(iter(change))):
        RoughHeston(**PAPER | {"hurst": 0.1} | change)
