import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, optimize

from roughtail.errors import InputError
from roughtail.processes import FractionalBrownianMotion, moment_scaling
from roughtail.volatility import estimate_hurst, log_periodogram
from roughtail.volatility.roughness import averaged_variogram


def averaged(hurst, noise, seed, days=4000):
    rng = np.random.default_rng(seed)
    fine = FractionalBrownianMotion(hurst).simulate(1, 20 * days, horizon=days / 50, rng=rng)[0, 1:]
    return 0.4 * fine.reshape(days, 20).mean(axis=1) + noise * rng.normal(size=days)


def plain_by_loops(values, max_lag, keep=lambda midpoint: True):
    powers, slopes = [0.5, 1, 1.5, 2, 3], []
    for q in powers:
        moments = [
            np.nanmean(
                [
                    abs(values[t + k] - values[t]) ** q
                    for t in range(len(values) - k)
                    if keep(t + k // 2)
                ]
            )
            for k in range(1, max_lag + 1)
        ]
        slopes.append(np.polyfit(np.log(range(1, max_lag + 1)), np.log(moments), 1)[0])
    return np.polyfit(powers, slopes, 1)[0]


def test_estimate_and_jackknife_equal_plain_loops():
    values = averaged(0.3, 0.1, 1, days=100)
    found = estimate_hurst(values, max_lag=5)
    assert found.hurst == pytest.approx(plain_by_loops(values, 5))
    without = [plain_by_loops(values, 5, lambda t, b=block: t // 10 != b) for block in range(10)]
    assert found.std_error == pytest.approx(np.sqrt(9 * np.var(without)))
    assert found.high - found.hurst == pytest.approx(2.262157 * found.std_error)


def test_missing_days_keep_their_place():
    values = averaged(0.3, 0.1, 2, days=200)
    values[[3, 50, 51]] = values[120:160] = np.nan
    found = estimate_hurst(values, max_lag=5)
    assert (found.hurst, found.observations) == (pytest.approx(plain_by_loops(values, 5)), 157)
    assert moment_scaling(values, range(1, 6)).hurst == pytest.approx(found.hurst)


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.8])
def test_the_averaged_variogram_equals_its_integral(hurst):
    def mean_power(lag):
        return integrate.quad(
            lambda u: (1 - abs(u)) * abs(lag + u) ** (2 * hurst), -1, 1, points=[0]
        )[0]

    expected = [mean_power(lag) - mean_power(0) for lag in (1, 2, 3)]
    np.testing.assert_allclose(averaged_variogram(hurst, 3), expected, rtol=1e-7)


@pytest.mark.parametrize("noise", [0, 0.2])
def test_the_corrected_fit_equals_a_general_optimiser(noise):
    found = estimate_hurst(averaged(0.3, noise, 3), correct_noise=True)
    moments, lags = found.scaling.moments[3], np.arange(1, 51)

    def errors(p):
        return ((p[1] * averaged_variogram(p[0], 50) + p[2]) / moments - 1) / np.sqrt(lags)

    best = optimize.least_squares(
        errors, [0.5, 0.01, 0.01], bounds=(0, 1), gtol=1e-14, ftol=1e-14
    ).x
    assert (found.hurst, 2 * found.noise**2) == pytest.approx((best[0], best[2]), abs=2e-4)


def test_noise_fools_the_plain_estimate_and_not_the_corrected():
    series = [averaged(0.5, 0.25, seed) for seed in range(30)]
    corrected = [estimate_hurst(y, correct_noise=True) for y in series]
    assert max(estimate_hurst(y).high for y in series) < 0.25
    assert np.mean([e.hurst for e in corrected]) == pytest.approx(0.5, abs=0.03)
    assert np.mean([e.noise for e in corrected]) == pytest.approx(0.25, rel=0.02)
    assert sum(e.low < 0.5 < e.high for e in corrected) >= 25


def test_units_do_not_matter():
    y = averaged(0.2, 0.1, 4)
    for correct in (False, True):
        a, b = (estimate_hurst(v, correct_noise=correct) for v in (y, 1000 * y - 7))
        assert (a.hurst, a.low) == pytest.approx((b.hurst, b.low))


def test_white_noise_has_no_roughness_to_find():
    found = estimate_hurst(np.random.default_rng(5).normal(size=2000), correct_noise=True)
    assert found.noise == pytest.approx(1, rel=0.1)
    assert 0 <= found.low <= found.hurst <= found.high <= 1
    assert len(found.plot(Figure().subplots()).lines) == 3


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (np.arange(499.0), "at least 500"),
        (np.ones(600), "constant"),
        ([0, 1] * 300, "2 steps apart"),
    ],
)
def test_bad_series(series, message):
    with pytest.raises(InputError, match=message):
        estimate_hurst(series)


@pytest.mark.parametrize("hurst", [0.5, 0.8])
def test_log_periodogram_finds_the_memory_of_fractional_noise(hurst):
    noise = np.diff(FractionalBrownianMotion(hurst).simulate(300, 4000, rng=6))
    tests = [log_periodogram(row) for row in noise]
    assert np.mean([t.d for t in tests]) == pytest.approx(hurst - 0.5, abs=0.015)
    assert np.std([t.d for t in tests]) == pytest.approx(tests[0].std_error, rel=0.15)
