"""Crediting, yields and comparisons, against worked examples and closed forms."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from roughtail.annuities import (
    Crediting,
    annualised_yield,
    compare_yields,
    compound,
    resampled_years,
    rolling_years,
)
from roughtail.errors import InputError

RETURNS = [-0.3, -0.08, 0.0, 0.02, 0.1, 0.4]


@pytest.mark.parametrize(
    ("terms", "credits"),
    [
        ({"participation": 0.5}, [0, 0, 0, 0.01, 0.05, 0.2]),
        ({"cap": 0.07}, [0, 0, 0, 0.02, 0.07, 0.07]),
        ({"participation": 2, "spread": 0.05, "cap": 0.5}, [0, 0, 0, 0, 0.15, 0.5]),
        ({"floor": 0.01}, [0.01, 0.01, 0.01, 0.02, 0.1, 0.4]),
        ({"floor": -0.1, "participation": 0.5}, [-0.1, -0.08, 0, 0.01, 0.05, 0.2]),
        ({"buffer": 0.1, "spread": 0.03}, [-0.2, 0, 0, 0, 0.07, 0.37]),
        ({"buffer": 0.05, "floor": -0.15}, [-0.15, -0.03, 0, 0.02, 0.1, 0.4]),
    ],
)
def test_credits_match_worked_examples(terms, credits):
    assert Crediting(**terms).credit(RETURNS) == pytest.approx(credits)


def test_a_buffered_credit_is_worth_a_call_spread_less_a_put():
    def call(strike):  # Black's formula, for a forward of 1 and 20% volatility
        d = -np.log(strike) / 0.2 + 0.1
        return stats.norm.cdf(d) - strike * stats.norm.cdf(d - 0.2)

    returns = np.expm1(stats.norm(-0.02, 0.2).ppf((np.arange(100_000) + 0.5) / 100_000))
    expected = call(1) - call(1.12) - (call(0.9) - 0.1)
    assert Crediting(cap=0.12, buffer=0.1).credit(returns).mean() == pytest.approx(expected, 1e-3)


def test_a_longer_term_nets_gains_against_losses():
    years = [0.5, -0.2, 0.1, -0.5]
    assert Crediting().yields(years) == pytest.approx((1.5 * 1.1) ** 0.25 - 1)
    assert Crediting(term=2).yields(years) == pytest.approx(1.2**0.25 - 1)
    assert annualised_yield([[0.1, -1.0]]) == [-1]


def test_compounding_keeps_the_latest_steps():
    assert compound([9.0, 0.1, 0.1, -0.5, 1.0], 2) == pytest.approx([0.21, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Crediting(participation=55), "write 0.55"),
        (lambda: Crediting(cap=0.01, floor=0.02), "below floor"),
        (lambda: Crediting(cap=np.nan), "cap must lie"),
        (lambda: Crediting(buffer=0.1, floor=0), "no loss for the buffer"),
        (lambda: Crediting().credit([0.1, -5]), "-0.05"),
        (lambda: Crediting().credit([0.1, np.nan]), r"position \[1\]"),
        (lambda: Crediting(term=3).yields([0.1] * 10), "does not divide"),
        (lambda: compare_yields({"a": [0.1], "b": [0.1, 0.2]}), "same scenarios"),
        (lambda: rolling_years([0.01] * 23, 2), "at least 24"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_chance_of_winning_follows_the_normal_law_of_the_difference():
    a, b = np.random.default_rng(1).normal(0, 0.01, (2, 40_000))
    result = compare_yields({"$a$ $": 0.01 + a, "_b": b, "same": b + 1e-16})
    chance, error = result.outperformance.iloc[0, 1], result.outperformance_std_error.iloc[0, 1]
    assert chance == pytest.approx(stats.norm.cdf(0.5**0.5), abs=3 * error)
    assert result.outperformance.loc["same", "_b"] == 0
    assert result.statistics.loc["_b", "p5"] == pytest.approx(-0.01645, abs=3e-4)
    assert result.statistics.loc["_b", "skewness"] == pytest.approx(stats.skew(b, bias=False))
    ax = result.plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    assert len(ax.get_legend().get_texts()) == 3


def test_windows_are_ratios_of_levels():
    levels = np.exp(np.random.default_rng(2).normal(0, 0.03, 41).cumsum())
    windows = rolling_years(levels[1:] / levels[:-1] - 1, 2)
    assert windows.shape == (17, 2)
    assert windows[5] == pytest.approx([levels[17] / levels[5] - 1, levels[29] / levels[17] - 1])


def test_blocks_keep_the_dependence_that_single_months_lose():
    months = np.tile([0.25, -0.2], 30)  # each pair cancels
    assert np.abs(resampled_years(months, 3, 50, block=12, rng=1)).max() < 1e-12
    spread = np.log1p(resampled_years(months, 10, 2000, rng=1)).std()
    assert spread == pytest.approx(np.log(1.25) * 12**0.5, rel=0.02)
