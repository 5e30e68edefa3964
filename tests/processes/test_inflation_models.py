from itertools import pairwise, product

import numpy as np
import pytest
from scipy import stats

from roughtail.errors import ConvergenceWarning, InputError
from roughtail.processes import GammaWalk, RegimeSwitchingAR

TABLE_2 = RegimeSwitchingAR(
    (0.002, 0.006), (0.45, 0.6), (0.0025, 0.004), ((0.95, 0.05), (0.1, 0.9))
)
THREE = RegimeSwitchingAR(
    (-1, 0, 3), (0.2, -0.5, 0.7), (1, 0.5, 2), ((0.8, 0.1, 0.1), (0.3, 0.7, 0), (0.1, 0.3, 0.6)), 2
)


@pytest.mark.parametrize("model", [TABLE_2, THREE, GammaWalk(-0.002, 0.5, 0.01)])
def test_exact_moments_agree_with_simulation(model):
    totals = model.simulate(600_000, 12, rng=0)[:, -1].reshape(30, -1)
    batches = np.array([totals.mean(axis=1), totals.std(axis=1), stats.skew(totals, axis=1)])
    z = (batches.mean(axis=1) - model.moments(12)) / stats.sem(batches, axis=1)
    assert np.abs(z).max() < 4


def test_gamma_walk_matches_the_moments_that_it_is_given():
    totals = np.random.default_rng(1).lognormal(size=200)
    walk = GammaWalk.fit(totals).model
    mean, variance, skewness = stats.gamma(12 * walk.shape, 12 * walk.shift, walk.scale).stats(
        "mvs"
    )
    assert (mean, variance, skewness) == pytest.approx(
        (totals.mean(), totals.var(), stats.skew(totals))
    )
    with pytest.raises(InputError, match="skewed to the right"):
        GammaWalk.fit(-totals)


def test_likelihood_equals_the_sum_over_all_regime_sequences():
    x, m = np.array([0.3, -1, 2, 4, 0.5, 0]), THREE
    chances = np.zeros(3)
    for regimes in product(range(3), repeat=5):
        chance = m.stationary()[regimes[0]] * np.prod(
            [m.transition[a][b] for a, b in pairwise(regimes)]
        )
        for s, (before, now) in zip(regimes, pairwise(x), strict=True):
            z = (now - m.means[s] - m.persistences[s] * (before - m.means[s])) / m.volatilities[s]
            chance *= np.exp(-z * z / 2) / (m.volatilities[s] * (2 * np.pi) ** 0.5)
        chances[regimes[-1]] += chance
    assert m.log_likelihood(x) == pytest.approx(np.log(chances.sum()))
    np.testing.assert_allclose(m.regime_probabilities(x)[-1], chances / chances.sum())


def test_likelihood_equals_statsmodels():
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    x = np.diff(TABLE_2.simulate(1, 500, rng=2)[0])
    theirs = MarkovRegression(x[1:], 2, exog=x[:-1], switching_variance=True)
    parameters = [0.95, 0.1, 0.002 * 0.55, 0.006 * 0.4, 0.45, 0.6, 0.0025**2, 0.004**2]
    assert TABLE_2.log_likelihood(x) == pytest.approx(theirs.loglike(np.array(parameters)))


def test_fit_recovers_the_parameters_in_any_unit():
    x = np.diff(TABLE_2.simulate(1, 10_000, rng=3)[0])
    fit = RegimeSwitchingAR.fit(x)
    assert fit.converged
    assert fit.log_likelihood > TABLE_2.log_likelihood(x)
    for name in ("means", "persistences", "volatilities"):
        assert getattr(fit.model, name) == pytest.approx(getattr(TABLE_2, name), rel=0.12)
    np.testing.assert_allclose(fit.model.transition, TABLE_2.transition, atol=0.025)
    in_percent = RegimeSwitchingAR.fit(100 * x).model
    assert in_percent.persistences == pytest.approx(fit.model.persistences, rel=1e-4)


def test_a_collapsed_regime_is_reported():
    x = np.concatenate([np.zeros(60), np.random.default_rng(4).normal(size=60)])
    with pytest.warns(ConvergenceWarning, match="collapsed"):
        fit = RegimeSwitchingAR.fit(x)
    assert not fit.converged
    assert "NOT CONVERGED" in fit.summary()


@pytest.mark.parametrize("transition", [((0.5, 0.4), (0.1, 0.9)), ((1.0,),), ((2, -1), (0, 1))])
def test_bad_transition(transition):
    with pytest.raises(InputError, match="transition"):
        RegimeSwitchingAR((0, 0), (0, 0), (1, 1), transition)
