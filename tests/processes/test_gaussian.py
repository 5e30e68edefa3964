from unittest import mock

import numpy as np
import pytest
from scipy import integrate, stats

from roughtail.errors import InputError
from roughtail.processes import (
    BlackScholes,
    FractionalBrownianMotion,
    FractionalOrnsteinUhlenbeck,
    OrnsteinUhlenbeck,
    moment_scaling,
)


def covariance(model, steps, normals, **options):
    """Feeding a linear scheme the rows of an identity matrix reveals its exact covariance."""
    used = 0

    def unit_vectors(rng, shape):
        nonlocal used
        used += shape[0]
        return np.eye(*shape, k=used - shape[0])

    with (
        mock.patch("roughtail.processes.fbm.normals", unit_vectors),
        mock.patch("roughtail.processes.ornstein_uhlenbeck.normals", unit_vectors),
    ):
        paths = model.simulate(normals, steps, **options)
    return paths.T @ paths


@pytest.mark.parametrize("hurst", [0.02, 0.1, 0.5, 0.8, 0.99])
@pytest.mark.parametrize("steps", [1, 12, 521])
def test_fbm_covariance_is_exact(hurst, steps):
    t = np.linspace(0, 2, steps + 1)
    power = 2 * hurst
    exact = (t**power + t[:, None] ** power - np.abs(t - t[:, None]) ** power) / 2
    found = covariance(FractionalBrownianMotion(hurst), steps, 2 * steps + 60, horizon=2)
    np.testing.assert_allclose(found, exact, atol=1e-9)


@pytest.mark.parametrize(("hurst", "speed"), [(0.1, 0.24), (0.1, 2), (0.02, 1), (0.7, 2)])
def test_fractional_ou_variance_against_quadrature(hurst, speed):
    # Integrating the fBm covariance by parts twice leaves H ∫ u^(2H-1) (e^(-αu) + e^(-α(2-u))) du.
    def integrand(u):
        return hurst * (np.exp(-speed * u) + np.exp(-speed * (2 - u)))

    exact = integrate.quad(integrand, 0, 1, weight="alg", wvar=(2 * hurst - 1, 0))[0]
    found = covariance(FractionalOrnsteinUhlenbeck(hurst, 0, speed, 1), 12, 500)[-1, -1]
    assert found == pytest.approx(exact, rel=3e-3)


def test_ou_has_the_textbook_mean_and_covariance():
    t = np.linspace(0, 1, 13)
    exact = 4 / 6 * (np.exp(-3 * np.abs(t - t[:, None])) - np.exp(-3 * (t + t[:, None])))
    np.testing.assert_allclose(covariance(OrnsteinUhlenbeck(0, 3, 2), 12, 12), exact, atol=1e-12)
    quiet = OrnsteinUhlenbeck(5, 3, 1e-12).simulate(2, 12, start=[7, 4], rng=0)
    np.testing.assert_allclose(quiet, 5 + np.outer([2, -1], np.exp(-3 * t)))


def test_ou_fit_equals_statsmodels_autoregression():
    from statsmodels.tsa.ar_model import AutoReg

    y = OrnsteinUhlenbeck(-5, 90, 8).simulate(1, 20_000, horizon=20_000 / 252, rng=1)[0]
    fit, theirs = OrnsteinUhlenbeck.fit(y), AutoReg(y, 1).fit()
    assert fit.log_likelihood == pytest.approx(theirs.llf)
    assert np.exp(-fit.model.speed / 252) == pytest.approx(theirs.params[1])
    assert (fit.model.level, fit.model.volatility) == pytest.approx((-5, 8), rel=0.02)


@pytest.mark.parametrize("differences", [1, 2])
def test_fractional_ou_fit_recovers_the_parameters(differences):
    y = FractionalOrnsteinUhlenbeck(0.3, -5, 1, 0.8).simulate(1, 252_000, horizon=1000, rng=2)[0]
    model = FractionalOrnsteinUhlenbeck.fit(y, hurst=0.3, differences=differences).model
    assert (model.level, model.volatility) == pytest.approx((-5, 0.8), rel=0.01)
    assert model.speed == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.7])
@pytest.mark.parametrize("option", [True, False])
def test_moment_scaling_recovers_hurst(hurst, option):
    path = FractionalBrownianMotion(hurst).simulate(1, 100_000, rng=3)[0]
    found = moment_scaling(path, range(1, 21), overlapping=option, intercept=option)
    assert found.hurst == pytest.approx(hurst, abs=0.015)


@pytest.mark.parametrize("rho", [-0.5, 0, 0.3])
def test_black_scholes_returns_follow_equations_3_8_and_3_9(rho):
    model = BlackScholes(0.05, (0.1, 0.3), rho, spot=100)
    prices = model.simulate(100_000, 4, rng=4)
    volatility = np.array([0.1, 0.1, 0.3, 0.3])
    shocks = (np.diff(np.log(prices)) - (0.05 - volatility**2 / 2) / 4) / (volatility / 2)
    expected = np.eye(4) + rho * (np.eye(4, k=1) + np.eye(4, k=-1))
    np.testing.assert_allclose(shocks.T @ shocks / len(shocks), expected, atol=0.02)
    mean, variance = model.log_return_moments(4)
    assert (
        stats.kstest(np.log(prices[:, -1] / 100), stats.norm(mean, variance**0.5).cdf).pvalue > 1e-3
    )


def test_a_step_may_straddle_a_change_of_volatility():
    assert BlackScholes(0, (0.1, 0.3)).log_return_moments(3)[1] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FractionalBrownianMotion(1), r"hurst must lie in \(0, 1\)"),
        (lambda: FractionalBrownianMotion(0.1).simulate(0, 12), "paths must be"),
        (lambda: BlackScholes(0, -0.2), "volatility"),
        (lambda: BlackScholes(0, 0.2, 0.6), "autocorrelation"),
        (lambda: OrnsteinUhlenbeck.fit(np.ones(50)), "constant"),
        (lambda: OrnsteinUhlenbeck.fit([1, np.nan, 2, 3, 1]), "position 1"),
        (lambda: OrnsteinUhlenbeck.fit(1.1 ** np.arange(50)), "between 0 and 1"),
        (lambda: OrnsteinUhlenbeck(0, 1, 1).simulate(3, 2, start=[1, 2]), "one for each path"),
        (lambda: moment_scaling(np.arange(300)), "lags up to 252"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
