"""Option prices by the Riccati equation, and the two schemes that are checked against them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from roughtail.errors import InputError
from roughtail.processes import RoughHeston

QUANTLIB = RoughHeston(
    hurst=0.1,
    variance=0.04,
    level=0.04,
    speed=0.3,
    vol_of_vol=0.4,
    correlation=-0.7,
    drift=0.03,
    spot=100,
)


def test_calls_match_quantlibs_tests():
    expected = [[28.394103, 8.336634, 0.202295], [31.520600, 12.722717, 1.285820]]
    np.testing.assert_allclose(QUANTLIB.call([75, 100, 130], [[1], [2]]), expected, atol=5e-5)


def test_calls_match_quantlibs_engine_as_its_steps_shrink():
    ql = pytest.importorskip("QuantLib")
    today = ql.Settings.instance().evaluationDate
    curves = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, r, ql.Actual360())) for r in (0.01, 0)
    )
    process = ql.HestonProcess(
        *curves, ql.QuoteHandle(ql.SimpleQuote(100)), 0.06, 1, 0.03, 0.3, -0.5
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, 110)
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + 180))
    changes = {"variance": 0.06, "speed": 1, "level": 0.03, "vol_of_vol": 0.3, "correlation": -0.5}
    ours, misses = replace(QUANTLIB, hurst=0.2, drift=0.01, **changes).call(110, 0.5), []
    for steps in (256, 1024):
        model = ql.RoughHestonModel(process, 0.2)
        option.setPricingEngine(ql.AnalyticRoughHestonEngine(model, 128, steps))
        misses.append(abs(option.NPV() - ours))
    assert misses[1] < misses[0] / 5 < 1e-4


def test_the_steps_give_the_documented_accuracy():
    surface = [75, 90, 100, 110, 130], [[0.25], [1], [3]]
    converged = QUANTLIB.call(*surface, steps=400)
    usual = np.abs(QUANTLIB.call(*surface) - converged).max() / 100
    coarse = np.abs(QUANTLIB.call(*surface, steps=20) - converged).max() / 100
    assert 0 < usual < 1e-8 < coarse < 1e-6


def test_maturities_may_repeat_in_any_order():
    strikes, times = [90, 100, 110, 100], [2, 0.5, 2, 1]
    apart = [QUANTLIB.put(k, [t, 2])[0] for k, t in zip(strikes, times, strict=True)]
    np.testing.assert_allclose(QUANTLIB.put(strikes, times), apart, rtol=1e-12)


def test_at_one_half_calls_match_fang_and_oosterlee():
    model = RoughHeston(
        hurst=0.5,
        variance=0.0175,
        level=0.0398,
        speed=1.5768,
        vol_of_vol=0.5751,
        correlation=-0.5711,
        spot=100,
    )
    np.testing.assert_allclose(model.call(100, [1, 10]), [5.785155, 22.318946], atol=2e-6)


def test_with_no_noise_a_put_is_black_scholes():
    upper = (math.log(100 / 90) + 0.05 * 3) / (0.2 * 3**0.5)
    expected = 90 * math.exp(-0.09) * stats.norm.sf(upper - 0.2 * 3**0.5) - 100 * stats.norm.sf(
        upper
    )
    assert replace(QUANTLIB, vol_of_vol=0).put(90, 3) == pytest.approx(expected, abs=1e-5)


def test_a_short_maturity_is_the_same_beside_a_long_one():
    assert QUANTLIB.put(100, [1 / 12, 30])[0] == pytest.approx(QUANTLIB.put(100, 1 / 12), abs=1e-4)


def test_puts_at_the_edges():
    assert QUANTLIB.put([0, 90, 110], [1, 0, 0]) == pytest.approx([0, 0, 10], abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_puts_rise_and_are_convex_in_the_strike(seed):
    rng = np.random.default_rng(seed)
    hurst, variance, level, speed, noise = rng.uniform(0.01, [0.5, 0.5, 0.5, 5, 2])
    model = RoughHeston(
        hurst=hurst,
        variance=variance,
        level=level,
        speed=speed,
        vol_of_vol=noise,
        correlation=rng.uniform(-0.95, 0.95),
    )
    slopes = np.diff(model.put(np.linspace(0.2, 3, 29), rng.uniform(0.5, 40))) / 0.1
    assert 0 <= slopes.min() <= slopes.max() <= 1 + 1e-4
    assert np.diff(slopes).min() > -1e-4


def simulated_put(scheme, substeps):
    drawn = QUANTLIB.simulate_with_variance(60_000, 2, substeps=substeps, scheme=scheme, rng=1)
    final = drawn.prices[:, -1] * math.exp(-0.03)
    payoff = np.maximum(100 * math.exp(-0.03) - final, 0) + 0.5 * (final - 100)
    return payoff.mean() - QUANTLIB.put(100, 1), payoff.std() / len(payoff) ** 0.5


def test_the_inverse_gaussian_scheme_gives_the_exact_price():
    bias, error = simulated_put("inverse-gaussian", 24)
    assert abs(bias) < 3 * error


def test_the_floor_makes_puts_dear_and_a_finer_step_less_so():
    (coarse, error), (fine, _) = (simulated_put("ma-wu", n) for n in (3, 48))
    assert 3 * error < fine < coarse - 5 * error


def test_ma_wu_equals_the_direct_volterra_sum():
    model, step = replace(QUANTLIB, variance=0.01), 1 / 12
    drawn = model.simulate_with_variance(130, 60, horizon=5, scheme="ma-wu", rng=2)
    v, lags = drawn.variances, step * np.arange(60, 0, -1)
    pulls = 0.3 * (0.04 - v[:, :-1]) @ (lags**0.6 - (lags - step) ** 0.6) / math.gamma(1.6)
    noise = 0.4 * drawn.integrals[:, 1] @ lags**-0.4 / math.gamma(0.6)
    np.testing.assert_allclose(v[:, -1], np.maximum(0.01 + pulls + noise, 0), atol=2e-6)


@pytest.mark.parametrize("scheme", ["ma-wu", "inverse-gaussian"])
@pytest.mark.parametrize("hurst", [0.03, 0.5])
def test_the_integrals_obey_itos_isometry(scheme, hurst):
    model = replace(QUANTLIB, hurst=hurst)
    drawn = model.simulate_with_variance(40_000, 3, substeps=2, scheme=scheme, rng=3)
    variance, shock = drawn.integrals.sum(axis=2).T.astype(float)
    growth = drawn.prices[:, -1] / 100 - math.exp(0.03)
    for draws in (shock, shock**2 - variance, growth):
        assert abs(draws.mean()) < 4 * draws.std() / 200


def test_bad_arguments():
    with pytest.raises(InputError, match="strike"):
        QUANTLIB.put(-1, 1)
    with pytest.raises(InputError, match="maturity"):
        QUANTLIB.put(1, math.nan)
    for steps in (9, 2001, 20.5, None):
        with pytest.raises(InputError, match="steps"):
            QUANTLIB.call(1, 1, steps=steps)
    with pytest.raises(InputError, match="ma-wu"):
        QUANTLIB.simulate_with_variance(2, 2, scheme="euler")
    with pytest.raises(InputError, match="step is too long"):
        replace(QUANTLIB, speed=20).simulate_with_variance(2, 12, scheme="ma-wu")
