import math

import numpy as np
import pytest
from scipy import stats

from roughtail.errors import InputError
from roughtail.processes import AutoregressiveGARCH, CoxIngersollRoss

CIR = CoxIngersollRoss((0.02, 0.03), (0.45, 0.2), (0.15, 0.1), correlation=0.6, step=1 / 250)


def garch(degrees=math.inf):
    return AutoregressiveGARCH((0.5, -0.5), (0.1, 0.2), (0.15, 0.05), (0.75, 0.9), 0.7, degrees)


def noise(process, levels):
    change, variance = process.states(levels).transpose(1, 0, 2)
    return (change[1:] - process.autoregression * change[:-1]) / np.sqrt(variance[:-1])


def test_garch_variances_are_those_of_arch():
    univariate = pytest.importorskip("arch.univariate")
    levels = garch().simulate(1, 600, rng=1)[0]
    model = univariate.ARX(
        np.diff(levels[:, 0]), lags=1, constant=False, volatility=univariate.GARCH()
    )
    theirs = model.fix([0.5, 0.1, 0.15, 0.75]).conditional_volatility ** 2
    # The two start from different variances, which 200 days forget.
    np.testing.assert_allclose(garch().states(levels)[200:-1, 1, 0], theirs[200:], rtol=1e-9)


@pytest.mark.parametrize("degrees", [math.inf, 5, 3])
def test_garch_noise_has_its_law_at_unit_variance(degrees):
    z = noise(garch(degrees), garch(degrees).simulate(1, 10_000, rng=2)[0])
    law = stats.norm() if degrees == math.inf else stats.t(degrees, scale=(1 - 2 / degrees) ** 0.5)
    assert min(stats.kstest(column, law.cdf).pvalue for column in z.T) > 0.01
    tau = stats.kendalltau(*z.T).statistic
    assert math.sin(math.pi * tau / 2) == pytest.approx(0.7, abs=0.02)


def test_garch_changes_have_the_stationary_variance():
    changes = np.diff(garch().simulate(2000, 150, rng=3), axis=1)[:, 50:]
    np.testing.assert_allclose(changes.var(axis=(0, 1)), np.array([1, 4]) / 0.75, rtol=0.03)


def test_cir_follows_the_exact_transition_law():
    start, kappa, theta, sigma = 0.05, 0.2, 0.03, 0.1
    changes = CIR.changes(np.array([[0.02, start]]), 5000, 250, rng=4)[0]
    scale = sigma**2 * -math.expm1(-kappa) / (4 * kappa)
    law = stats.ncx2(4 * kappa * theta / sigma**2, start * math.exp(-kappa) / scale, scale=scale)
    assert stats.kstest(start + changes[:, :, 1].sum(axis=1), law.cdf).pvalue > 0.01
    assert np.corrcoef(changes[:, 0].T)[0, 1] == pytest.approx(0.6, abs=0.03)


def test_cir_reaches_zero_and_never_passes_it():
    rates = CIR.simulate(200, 2500, rng=5)
    assert rates.min() == 0
    assert rates[:, 0].tolist() == [[0.02, 0.03]] * 200


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: AutoregressiveGARCH((0.5,), (1,), (0.3,), (0.7,)), r"alpha \+ beta"),
        (lambda: AutoregressiveGARCH((0.5, 0.5), (1,), (0.1,), (0.7,)), "every series"),
        (lambda: garch(2), "degrees"),
        (lambda: CoxIngersollRoss((1,) * 3, (1,) * 3, (1,) * 3, -0.6), "correlation"),
        (lambda: CoxIngersollRoss((1,), (300,), (1,)), "step"),
    ],
)
def test_impossible_parameters_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
