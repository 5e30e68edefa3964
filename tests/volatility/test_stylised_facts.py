"""Stylised facts against statsmodels and known processes, and variances against simulation."""

import numpy as np
import pytest
from statsmodels.tsa.stattools import acf, ccf

from roughtail.errors import InputError
from roughtail.processes import (
    FractionalBrownianMotion,
    FractionalOrnsteinUhlenbeck,
    OrnsteinUhlenbeck,
)
from roughtail.volatility.long_run_variance import (
    closed_form_variance,
    return_variance,
    simulate_total_returns,
)
from roughtail.volatility.stylised_facts import (
    deviation_scaling,
    leverage_correlation,
    return_autocorrelation,
    volatility_autocorrelation,
)

RETURNS = np.random.default_rng(1).standard_t(4, 500) / 100


def test_correlations_agree_with_statsmodels():
    assert return_autocorrelation(RETURNS, 9).tolist() == pytest.approx(acf(RETURNS, nlags=9)[1:])
    sizes = acf(np.abs(RETURNS), nlags=9)[1:]
    assert volatility_autocorrelation(RETURNS, 9).tolist() == pytest.approx(sizes)
    leverage = leverage_correlation(RETURNS, 9)
    assert leverage.loc[0:].tolist() == pytest.approx(ccf(RETURNS**2, RETURNS, False)[:10])
    assert leverage.loc[0::-1].tolist() == pytest.approx(ccf(RETURNS, RETURNS**2, False)[:10])


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.7])
def test_fractional_noise_scales_with_its_hurst_exponent(hurst):
    process = FractionalBrownianMotion(hurst)
    noise = np.diff(process.simulate(1000, 200, rng=2)) / 100
    for simple in (False, True):
        scaling = deviation_scaling(noise, range(1, 21), simple=simple)
        assert scaling.exponent == pytest.approx(hurst, abs=0.01)
    expected = process.autocorrelation(2)[1:]
    assert return_autocorrelation(noise, 2).tolist() == pytest.approx(expected, abs=0.01)


# Volatility is high in these, so that the memory and leverage terms are a large share.
@pytest.mark.parametrize("leverage", [-1, 0.7])
@pytest.mark.parametrize(
    "volatility", [OrnsteinUhlenbeck(0.3, 1, 0.7), FractionalOrnsteinUhlenbeck(0.2, 0.4, 0, 0.5)]
)
def test_the_variance_agrees_with_simulation(volatility, leverage):
    draws = simulate_total_returns(volatility, leverage, 1, paths=100_000, rng=3)
    error = ((draws - draws.mean()) ** 2).std() / len(draws) ** 0.5
    exact = return_variance(volatility, leverage, 1)
    assert draws.var() == pytest.approx(exact, abs=3 * error + 0.005 * exact)


@pytest.mark.parametrize(
    "volatility",
    [
        OrnsteinUhlenbeck(0.3, 2, 0.15),
        OrnsteinUhlenbeck(0.1, 0.5, 0.6),
        FractionalOrnsteinUhlenbeck(0.1, 2, 0, 0.3),
        FractionalOrnsteinUhlenbeck(0.7, 3, 0, 0.3),
    ],
)
def test_the_closed_forms_agree_with_quadrature(volatility):
    expected = return_variance(volatility, -0.7, 2)
    assert closed_form_variance(volatility, -0.7, 2) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: return_autocorrelation(RETURNS, 300), "at least 600"),
        (lambda: leverage_correlation([np.nan, *RETURNS]), "missing"),
        (lambda: leverage_correlation([0.01, -0.01] * 10, 2), "one size"),
        (lambda: deviation_scaling(RETURNS, [1]), "longest horizon"),
        (lambda: return_variance(FractionalOrnsteinUhlenbeck(0.1, 1, 1, 1), 0, 1), "speed of zero"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(InputError, match=message):
        call()
