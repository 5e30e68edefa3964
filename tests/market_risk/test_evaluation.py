import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from roughtail.errors import InputError
from roughtail.io import datasets
from roughtail.market_risk import (
    KnownProcess,
    PlainHistorical,
    distances,
    embed,
    evaluate,
    split_windows,
    uniformity,
)
from roughtail.market_risk.embeddings import covered
from roughtail.market_risk.plots import plot_histograms
from roughtail.processes import AutoregressiveGARCH

CURVE = datasets.treasury().loc["2010":"2014", ["3m", "2y", "10y"]]


@dataclass
class Normal:
    """A user's own forecaster."""

    scale: float = 1.0

    def sample(self, levels, origins, *, steps, paths, rng=None):
        shape = (len(origins), paths, steps, levels.shape[1])
        return self.scale * np.random.default_rng(rng).standard_normal(shape)


@pytest.fixture(scope="module")
def walk():
    return np.random.default_rng(1).standard_normal((1600, 2)).cumsum(axis=0)


@pytest.fixture(scope="module")
def plain():
    return evaluate(PlainHistorical(), CURVE, split=split_windows(len(CURVE), rng=1), rng=2)


def test_the_split_has_the_papers_counts_and_leaks():
    split = split_windows(3550, warm_up=0, rng=1)
    assert (len(split.train), len(split.test), len(split.backtest)) == (2824, 706, 3530)
    assert sorted([*split.train, *split.test]) == list(range(10, 3540))
    assert split.leakage > 0.99
    assert split_windows(3550, horizon=1, rng=1).leakage == 0


@pytest.mark.parametrize(("shift", "ks", "p_value"), [(21, 0.035, 0.862), (26, 0.043, 0.635)])
def test_ks_gives_the_pairs_of_table_12(shift, ks, p_value):
    found = distances.distances(np.arange(608.0), np.arange(608.0) + shift)
    assert (round(found["ks"], 3), round(found["p_value"], 3)) == (ks, p_value)
    assert found["emd"] == pytest.approx(shift)


def test_dy_by_hand():
    real, synthetic = np.arange(15.0), np.array([0.0] * 10 + [7.0] * 5)
    found = distances.distances(real, synthetic)
    assert (found["bins"], found["dy"]) == (3, pytest.approx(math.log(2) + math.log(10)))
    assert distances.distances(real, real)["dy"] == 0


@pytest.mark.parametrize(
    ("kind", "earlier", "later"),
    [("changes", 1, 1), ("squares", 2, 2), ("leverage", 1, 2)],
)
def test_autocorrelation_pools_the_pairs_within_windows(kind, earlier, later):
    windows = np.random.default_rng(3).exponential(size=(30, 10, 1))
    pairs = [(w[j] ** earlier, w[j + 2] ** later) for w in windows[..., 0] for j in range(8)]
    expected = stats.pearsonr(*np.transpose(pairs)).statistic
    assert distances.autocorrelation(windows, [2], kind)[0, 0] == pytest.approx(expected)


def test_fishers_p_value_is_uniform_for_equal_correlations():
    draws = np.random.default_rng(4).multivariate_normal(
        [0, 0], [[1, 0.8], [0.8, 1]], (2, 2000, 60)
    )
    first, second = stats.zscore(draws, axis=-2).prod(axis=-1).mean(axis=-1)
    assert stats.kstest(distances.fisher_p_value(first, second, 60), "uniform").pvalue > 0.01


def test_uniformity_agrees_with_scipy_and_numpy():
    u = np.random.default_rng(5).beta(1.1, 1, 500)
    row, test = uniformity.uniformity(pd.DataFrame({"u": u})).iloc[0], stats.kstest(u, "uniform")
    bars = np.histogram(u, 10, (0, 1), density=True)[0]
    expected = [test.statistic, test.pvalue, np.abs(bars - 1).mean(), np.ptp(bars), bars.std()]
    np.testing.assert_allclose(row[["ks", "p_value", "diff", "range", "std"]], expected)
    assert row["br975"] == pytest.approx(abs((u > 0.975).mean() - 0.025))


def test_the_scores_follow_the_papers_recipe_step_by_step(plain):
    changes = np.rint(100 * CURVE.diff().to_numpy())  # whole basis points, so ties are exact
    split = split_windows(len(CURVE), rng=1)
    bt, dist, acf = [], [], []
    for x in changes.T:
        by_horizon = []
        for days in (1, 10):
            sums = pd.Series(x).rolling(days).sum().to_numpy()
            u = np.array([(sums[t - 250 : t + 1] <= sums[t + days]).mean() for t in split.backtest])
            breaches = [abs((u < p).mean() - p) for p in (0.025, 0.05, 0.1)]
            breaches += [abs((u > 1 - p).mean() - p) for p in (0.025, 0.05, 0.1)]
            by_horizon.append([*breaches, stats.kstest(u, "uniform").pvalue])  # one period only
        bt.append(np.mean(by_horizon, axis=0))
        real = np.array([x[t + 1 : t + 11] for t in split.test])
        fake = np.array([x[t : t - 10 : -1] for t in split.test])
        for f in (np.mean, lambda w: 10 * w @ w - w.sum() ** 2, lambda w: w[0], np.sum):
            dist.append(stats.ks_2samp(list(map(f, real)), list(map(f, fake))).pvalue)
        for power, lag in [(1, 1), (1, 2), (2, 1), (2, 2)]:
            ends = [
                (w[:, :-lag].ravel() ** power, w[:, lag:].ravel() ** power) for w in (real, fake)
            ]
            z = np.diff([np.arctanh(np.corrcoef(*pair)[0, 1]) for pair in ends])[0]
            acf.append(2 * stats.norm.sf(abs(z) * ((len(real) * (10 - lag) - 3) / 2) ** 0.5))
    *breaches, p_value = np.median(bt, axis=0)
    expected = [1 - np.mean(dist), 1 - np.mean(acf), (sum(breaches) + 1 - p_value) / 2]
    np.testing.assert_allclose(plain.scores, [*expected, sum(expected)], rtol=1e-8)


def test_the_backtest_takes_medians_over_periods_and_then_series():
    index = pd.MultiIndex.from_product(
        [range(3), [1, 10], list("abc")], names=["period", "days", "series"]
    )
    period, days, series = index.codes
    values = np.array([0, 1, 9])[period] + 10 * days + np.array([0, 100, 900])[series]
    table = pd.DataFrame(dict.fromkeys(["p_value", *uniformity.BREACH_LEVELS], values), index)
    assert uniformity.backtest_summary(table) == (6 * 106, 106)


def test_a_short_last_period_joins_the_one_before():
    u = pd.DataFrame({"u": np.linspace(0, 1, 3028)})
    periods = uniformity.backtest_table(u, 502)
    assert (periods["end"] - periods["start"] + 1).tolist() == [3028, *[502] * 5, 518]


def test_percent_and_basis_points_score_alike(plain):
    split = split_windows(len(CURVE), rng=1)
    points = evaluate(PlainHistorical(), 100 * CURVE, split=split, rng=2)
    pd.testing.assert_series_equal(points.parts, plain.parts, rtol=1e-9)


def test_the_true_process_has_uniform_u_values_and_keeps_its_envelope():
    process = AutoregressiveGARCH((0.5, -0.5), (0.1, 0.1), (0.2, 0.2), (0.75, 0.75), 0.7, 5)
    result = evaluate(KnownProcess(process), process.simulate(1, 3000, rng=6)[0], rng=7)
    assert result.backtest.loc[(0, 1), "p_value"].min() > 0.01
    below = result.envelope["outcome"] < result.envelope["low"]
    np.testing.assert_allclose(below.mean(), 0.05, atol=0.015)
    assert result.correlation_gap.abs().max().max() < 0.1
    assert result.autocorrelation_norms["changes"].max() < 0.15


def test_a_forecast_that_is_too_narrow_scores_worse(walk):
    right, narrow = (evaluate(Normal(scale), walk, paths=100, rng=8).scores for scale in (1, 0.5))
    assert narrow["dist"] > 0.99 > right["dist"]
    assert narrow["bt"] > right["bt"] + 0.3


def test_every_thins_the_backtest_and_not_the_test(walk):
    whole, thin = (evaluate(Normal(), walk, paths=20, every=n, rng=9) for n in (1, 4))
    assert thin.u_values.index.equals(whole.u_values.index[::4])
    np.testing.assert_array_equal(thin.real, whole.real)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"levels": CURVE[:400]}, "longer history"),
        ({"levels": CURVE.assign(flat=1.0)}, "Series flat is constant"),
        ({"levels": CURVE.mask(CURVE == 0.01)}, "Series 3m has .* missing"),
        ({"levels": CURVE.assign(name="a")}, "must hold numbers"),
        ({"model": PlainHistorical(900)}, "warm_up=900"),
        ({"split": split_windows(5000)}, "Split it anew"),
        ({"model": Normal(math.nan)}, "row 512 has missing"),
    ],
)
def test_bad_input_names_the_place_and_the_cure(change, message):
    with pytest.raises(InputError, match=message):
        evaluate(**{"model": Normal(), "levels": CURVE, "paths": 5, **change})


@pytest.mark.parametrize("method", ["pca", "tsne"])
def test_an_embedding_mixes_like_samples_and_parts_unlike_ones(method):
    real, like = np.random.default_rng(10).standard_normal((2, 40, 3, 1))
    assert covered(embed(real, like, method, rng=1)) > 0.95
    assert covered(embed(real, like + 30, method, rng=1)) == 0


def test_plots_show_the_results_own_numbers(plain):
    outcome, high, _ = plain.plot("10y", Figure().subplots()).lines
    changes = CURVE["10y"].diff().shift(-1)[plain.envelope.index]
    np.testing.assert_allclose(outcome.get_ydata(), changes)
    assert (changes > high.get_ydata()).mean() == pytest.approx(0.05, abs=0.02)
    ax = plot_histograms(plain.real[..., 2], plain.synthetic[..., 2], ax=Figure().subplots())
    density, edges, _ = ax.patches[0].get_data()
    assert density @ np.diff(edges) == pytest.approx(1, abs=0.002)
    np.testing.assert_allclose(100 * edges % 1, 0.5)  # midway between quotes


def test_long_paths_of_historical_simulation_are_the_past_backwards():
    levels, split = CURVE[["2y"]], split_windows(len(CURVE), rng=1)
    result = evaluate(PlainHistorical(), levels, split=split, every=20, long_days=40, rng=2)
    changes = np.diff(levels["2y"])
    origins = [t for t in split.test if t + 40 < len(levels)]
    after = np.array([changes[t : t + 40] for t in origins])
    before = np.array([changes[t - 40 : t][::-1] for t in origins])
    p_values = []
    for power in (1, 2):
        for lag in (1, 2):
            first, second = (
                math.atanh(stats.pearsonr(x[:, :-lag].ravel(), x[:, lag:].ravel())[0])
                for x in (after**power, before**power)
            )
            error = math.sqrt(2 / (len(origins) * (10 - lag) - 3))
            p_values.append(2 * stats.norm.sf(abs(first - second) / error))
    assert result.long_scores["acf"] == pytest.approx(1 - np.mean(p_values))
    gap = result.long_scores - result.scores
    assert gap["composite"] == pytest.approx(gap["acf"])
    assert gap["dist"] == gap["bt"] == 0


def test_long_paths_move_no_other_result(walk):
    short, both = (evaluate(Normal(), walk, paths=5, long_days=n, rng=3) for n in (None, 502))
    pd.testing.assert_series_equal(short.scores, both.scores)
    with pytest.raises(InputError, match="long_days=502"):
        short.long_scores  # noqa: B018


@pytest.mark.parametrize(("days", "message"), [(1500, "fewer long_days"), (3, "long_days")])
def test_long_paths_must_fit_the_history(walk, days, message):
    with pytest.raises(InputError, match=message):
        evaluate(Normal(), walk, long_days=days, rng=3)


def test_an_embedding_takes_its_methods_own_settings():
    real, like = np.random.default_rng(10).standard_normal((2, 40, 3, 1))
    points = embed(real, like, settings={"whiten": True}).query("sample == 'real'")
    np.testing.assert_allclose(points[["x", "y"]].std(), 1)
    with pytest.raises(InputError, match="perplexity"):
        embed(real, like, "tsne", settings={"perplexty": 5})
