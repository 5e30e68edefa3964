"""The factors that fBm keeps between calls change no path, and hold little memory."""

import numpy as np
import pytest
from scipy import linalg

from roughtail.processes import FractionalBrownianMotion, fbm


def plainly(hurst, steps, horizon, rng):
    correlations = FractionalBrownianMotion(hurst).autocorrelation(steps)
    if steps <= 512:
        moves = np.linalg.cholesky(linalg.toeplitz(correlations[:-1])) @ rng.standard_normal(steps)
    else:
        eigenvalues = np.fft.rfft([*correlations, *correlations[-2:0:-1]]).real
        spectrum = rng.standard_normal(2 * steps + 2).view(complex) * np.sqrt(steps * eigenvalues)
        spectrum[[0, -1]] *= np.sqrt(2)
        moves = np.fft.irfft(spectrum)[:steps]
    return np.cumsum([0, *moves]) * (horizon / steps) ** hurst


@pytest.mark.parametrize("paths", [1, 3])
@pytest.mark.parametrize("steps", [1, 12, 512, 625])
def test_each_call_follows_the_plain_method(paths, steps):
    ours, plain = np.random.default_rng(1), np.random.default_rng(1)
    for hurst, horizon in [(0.1, 1), (0.1, 1), (0.1, 2), (np.array(0.9), 2), (0.1, 1)]:
        found = FractionalBrownianMotion(hurst).simulate(paths, steps, horizon=horizon, rng=ours)
        expected = [plainly(hurst, steps, horizon, plain) for _ in range(paths)]
        np.testing.assert_allclose(found, expected, atol=1e-11, strict=True)
        found[:] = np.nan  # the result is the caller's own


@pytest.mark.parametrize("make", [fbm._cholesky, fbm._packed_path_factor, fbm._spectral])
def test_a_kept_factor_cannot_be_changed(make):
    with pytest.raises(ValueError, match="read-only"):
        fbm._kept(make, 0.1, 12, 1.0)[0] = 0


def test_only_a_few_factors_are_kept_and_no_long_one(monkeypatch):
    monkeypatch.setattr(fbm, "_MOST_STEPS_KEPT", 600)
    model = FractionalBrownianMotion(0.1)
    fbm._kept.cache_clear()
    model.simulate(1, 601, rng=0)
    assert fbm._kept.cache_info().currsize == 0
    for steps in (10, 20, 30, 40, 599, 600, 600):
        model.simulate(1, steps, rng=0)
    assert (fbm._kept.cache_info().currsize, fbm._kept.cache_info().hits) == (4, 1)
