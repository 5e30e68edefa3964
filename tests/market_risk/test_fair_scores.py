"""Proper scores, coverage tests and confidence sets, against outside references."""

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.metrics import mean_pinball_loss

from roughtail.errors import InputError
from roughtail.market_risk import coverage
from roughtail.market_risk.confidence_set import model_confidence_set
from roughtail.market_risk.scores import crps, energy_score, pinball_loss


def breaches(count, days):
    return np.arange(days) < count


def test_crps_of_few_normal_draws_averages_to_the_closed_form():
    y = 0.8
    exact = y * (2 * stats.norm.cdf(y) - 1) + 2 * stats.norm.pdf(y) - np.pi**-0.5
    scores = crps(np.random.default_rng(0).normal(size=(100_000, 5)), np.full(100_000, y))
    assert scores.mean() == pytest.approx(exact, abs=3 * stats.sem(scores))


def test_exact_scores_are_the_double_sums():
    rng = np.random.default_rng(1)
    draws, y = rng.normal(size=(1, 30, 3)), rng.normal(size=(1, 3))
    direct = cdist(draws[0], y).mean() - cdist(draws[0], draws[0]).mean() / 2
    assert energy_score(draws, y, exact=True) == pytest.approx(direct)
    each = [energy_score(draws[..., [k]], y[:, [k]], exact=True)[0] for k in range(3)]
    assert crps(draws, y, exact=True)[0] == pytest.approx(each)


def test_energy_score_of_sorted_normal_draws_averages_to_the_closed_form():
    draws = np.random.default_rng(2).normal(size=(5000, 200, 3))
    draws = np.take_along_axis(draws, draws[..., :1].argsort(axis=1), axis=1)
    exact = stats.chi(3).mean() * (1 - 2**-0.5)
    assert energy_score(draws, np.zeros((5000, 3))).mean() == pytest.approx(exact, rel=0.005)


def test_pinball_loss_is_that_of_scikit_learn():
    quantiles, outcomes = np.random.default_rng(3).normal(size=(2, 100))
    peer = mean_pinball_loss(outcomes, quantiles, alpha=0.99)
    assert pinball_loss(quantiles, outcomes, 0.99).mean() == pytest.approx(peer)


def test_the_basel_zones_for_250_days():
    zones = [coverage.traffic_light(breaches(n, 250), 0.99) for n in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert coverage.traffic_light(breaches(0, 20), 0.999) == "green"


@pytest.mark.parametrize(("days", "least", "most"), [(510, 2, 10), (1000, 5, 16)])
def test_kupiec_accepts_the_published_ranges(days, least, most):
    accepted = [n for n in range(40) if coverage.kupiec(breaches(n, days), 0.99).p_value > 0.05]
    assert accepted == list(range(least, most + 1))


def test_christoffersen_is_the_g_test_of_the_transitions():
    hits = np.random.default_rng(4).random(500) < 0.1
    hits[100:108] = True
    pairs = pd.crosstab(hits[:-1], hits[1:])
    peer = stats.chi2_contingency(pairs, correction=False, lambda_="log-likelihood")
    ours = coverage.christoffersen(hits)
    assert (ours.statistic, ours.p_value) == pytest.approx((peer.statistic, peer.pvalue))
    total = peer.statistic + coverage.kupiec(hits, 0.9).statistic
    assert coverage.conditional_coverage(hits, 0.9).p_value == pytest.approx(np.exp(-total / 2))
    assert coverage.christoffersen(breaches(0, 100)).p_value == 1


def test_the_shortfall_p_value_is_that_of_a_simulation():
    u = np.random.default_rng(5).random((40_000, 250))
    totals = np.maximum(u - 0.975, 0).sum(axis=1)
    for row in np.argsort(totals)[[400, 10_000, 39_000]]:
        simulated = 2 * min(np.mean(totals <= totals[row]), np.mean(totals >= totals[row]))
        test = coverage.shortfall_test(u[row], 0.975)
        assert test.p_value == pytest.approx(simulated, rel=0.15)
        z = (totals[row] - totals.mean()) / totals.std()
        assert test.statistic == pytest.approx(z, abs=0.03)
    assert coverage.shortfall_test(np.zeros(250), 0.99).p_value == pytest.approx(
        2 * 0.99**250, rel=0.01
    )
    assert coverage.shortfall_test(np.ones(250), 0.99).p_value == 0


def test_the_shortfall_test_sees_deep_breaches_that_kupiec_cannot():
    u = np.where(breaches(25, 1000), 0.9999, 0.5)
    assert coverage.kupiec(u > 0.975, 0.975).p_value == pytest.approx(1)
    assert coverage.shortfall_test(u, 0.975).p_value < 0.001


def test_the_confidence_set_is_that_of_arch():
    noise = np.random.default_rng(6).normal(size=(401, 5))
    losses = pd.DataFrame(noise[1:] + noise[:-1] + [0, 0.1, 0.25, 0.35, 0.8], columns=list("abcde"))
    peer = MCS(losses, size=0.1, reps=5000, block_size=20, method="R", seed=1)
    peer.compute()
    ours = model_confidence_set(losses, rng=2)
    assert ours["p_value"].to_dict() == pytest.approx(peer.pvalues["Pvalue"].to_dict(), abs=0.025)
    assert sorted(ours.index[ours["included"]]) == sorted(peer.included)
    assert 1 < len(peer.included) < 5


def test_equal_models_are_tied_and_one_that_is_always_worse_is_dropped():
    loss = np.random.default_rng(7).random(100)
    losses = pd.DataFrame({"a": loss, "twin": loss * 3 / 3, "worse": loss + 1})
    assert model_confidence_set(losses, rng=0)["p_value"].to_dict() == {
        "a": 1,
        "twin": 1,
        "worse": 0,
    }


@pytest.mark.parametrize(
    "call",
    [
        lambda: crps(np.zeros((3, 5, 2)), np.zeros((3, 1))),
        lambda: coverage.kupiec([0.3, 0.9], 0.99),
        lambda: coverage.shortfall_test([0.5, np.nan], 0.99),
        lambda: model_confidence_set(pd.DataFrame({"a": [1, np.nan]})),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError, match="must"):
        call()
