"""The backtest: nothing is seen ahead, right models pass, and a failure stays with its model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from roughtail.errors import InputError
from roughtail.io import datasets
from roughtail.market_risk.backtesting import backtest
from roughtail.market_risk.catalogue import LABELS, NETWORKS, model
from roughtail.market_risk.forecasts import assess
from roughtail.market_risk.time_order import walk_forward

YIELDS = datasets.treasury().loc["2018":"2022", ["3m", "2y", "10y"]]
WALK = np.random.default_rng(0).normal(size=(2252, 2)).cumsum(axis=0)


@dataclass
class Normal:
    size: float = 1.0
    lookback: int = 1

    def fit(self, levels, origins=None, *, rng=None):
        return self

    def sample(self, levels, origins, *, steps, paths, rng=None):
        shape = (len(origins), paths, steps, levels.shape[1])
        return self.size * np.random.default_rng(rng).normal(size=shape)


@pytest.mark.parametrize("name", LABELS)
def test_changing_the_future_leaves_the_forecasts_unchanged(name):
    settings = {"maturities": (0.25, 2, 10)} if name == "ns-vs" else {}
    if name in NETWORKS:
        pytest.importorskip("torch")
        settings = {"effort": 1e-6}
    levels = YIELDS[:340]
    other = levels.copy()
    other.iloc[311:] += np.random.default_rng(1).normal(size=(29, 3))
    first, second = (
        backtest(
            history, {name: model(name, **settings)}, train=280, refit_every=30, paths=30, rng=2
        ).forecasts[name]
        for history in (levels, other)
    )
    known = first.origins <= 310
    for part in ("low", "high", "low_mean", "high_mean"):
        np.testing.assert_array_equal(getattr(first, part)[known], getattr(second, part)[known])
    assert not np.allclose(first.low[~known], second.low[~known])


def test_each_origin_gets_the_latest_fit_that_has_not_seen_past_it():
    class Length(Normal):
        def fit(self, levels, origins=None, *, rng=None):
            return Length(len(levels))

        def sample(self, levels, origins, *, steps, paths, rng=None):
            return np.full((len(origins), paths, steps, 2), self.size - 1)

    fitted = walk_forward(Length(), WALK, [100, 200])
    seen = fitted.sample(WALK, np.array([200, 100, 199, 900]), steps=1, paths=1)[:, 0, 0, 0]
    assert seen.tolist() == [200, 100, 100, 200]


def test_plain_historical_is_a_rolling_quantile():
    points = (100 * YIELDS["2y"]).round()  # whole numbers, so that ties are exact
    changes = points.diff()
    var = changes.rolling(251).apply(lambda x: np.quantile(x, 0.99, method="weibull"), raw=True)
    result = backtest(YIELDS, {"phs": model("phs")}, loss="rise")
    days, expected = result.daily("phs", "2y"), var.shift().dropna()
    assert days.index.equals(expected.index)
    assert 100 * days["var"].to_numpy() == pytest.approx(expected.to_numpy())
    assert days["breach"].equals(changes[days.index] > expected.round(9))


def test_a_normal_forecast_has_the_normal_quantile_and_shortfall():
    found = assess(Normal(), WALK, np.arange(10, 110), level=0.975, horizon=4, paths=5000, rng=0)
    z = stats.norm.ppf(0.975)
    assert (found.high.mean(), found.low.mean()) == pytest.approx((2 * z, -2 * z), rel=0.005)
    assert -found.low_mean.mean() == pytest.approx(2 * stats.norm.pdf(z) / 0.025, rel=0.005)
    assert found.u_values == pytest.approx(
        stats.norm.cdf((WALK[14:114] - WALK[10:110]) / 2), abs=0.03
    )


def test_the_true_model_wins_and_passes_and_wrong_ones_do_not():
    models = {"narrow": Normal(0.6), "true": Normal(), "wide": Normal(1.6)}
    result = backtest(WALK, models, paths=400, rng=1)
    for score in ("crps", "energy", "pinball"):
        assert result.ranking(score).query("included").index.tolist() == ["true"]
    rows = result.rows().set_index("model")
    assert (rows.loc["true", ["kupiec_p", "christoffersen_p", "shortfall_p"]] > 0.01).all(axis=None)
    assert (rows.loc[["narrow", "wide"], ["kupiec_p", "shortfall_p"]] < 1e-4).all(axis=None)
    assert rows.loc["narrow", "zone"].tolist() == ["red", "red"]
    assert rows.loc["true", "severity"].tolist() == pytest.approx([1, 1], abs=0.1)


def test_a_fall_is_the_rise_of_the_negative():
    models = {"fhs": model("fhs")}
    fall, rise = backtest(YIELDS, models), backtest(-YIELDS, models, loss="rise")
    pd.testing.assert_frame_equal(fall.rows(), rise.rows())


def test_longer_forecasts_do_not_overlap():
    result = backtest(YIELDS, {"phs": model("phs")}, horizon=10, loss="rise")
    expected = YIELDS["3m"].iloc[251::10].diff().dropna()
    pd.testing.assert_series_equal(result.daily("phs")["loss"], expected, check_names=False)


def test_failures_are_explained_and_cost_no_other_model():
    class Crashes(Normal):
        def fit(self, levels, origins=None, *, rng=None):
            levels[:] = 0
            raise np.linalg.LinAlgError("singular")

    class Peeks(Normal):
        def sample(self, levels, origins, **request):
            return np.diff(levels, axis=0).std() * super().sample(levels, origins, **request)

    class Flat(Normal):
        def sample(self, *given, **request):
            return super().sample(*given, **request)[:, :, 0]

    class Unseeded(Peeks):
        def sample(self, levels, origins, *, rng, **request):
            return super().sample(levels, origins, **request)

    bad = {"crashes": Crashes(), "peeks": Peeks(), "flat": Flat(), "nan": Normal(np.nan)}
    bad["unseeded"] = Unseeded()
    result = backtest(WALK[:400], bad | {"good": Normal()}, paths=100, rng=3)
    alone = backtest(WALK[:400], {"good": Normal()}, paths=100, rng=3)
    pd.testing.assert_frame_equal(result.rows(), alone.rows())
    reasons = ["LinAlgError: singular", "It looks ahead", "must return", "missing or infinite"]
    for name, reason in zip(bad, [*reasons, "The same rng"], strict=True):
        assert reason in result.failures[name]
        assert f"{name} failed" in result.summary()
    with pytest.raises(InputError, match=r"No model could be tested\. crashes"):
        backtest(WALK[:400], bad)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (YIELDS[:260], "takes 272"),
        (YIELDS[::-1], "do not rise"),
        (YIELDS.assign(peg=1), "peg never"),
    ],
)
def test_a_short_reversed_or_constant_history_is_refused(levels, message):
    with pytest.raises(InputError, match=message):
        backtest(levels, {"phs": model("phs")})


def test_a_model_may_be_a_name_or_have_only_a_sampler():
    class Sampler:
        size, sample = 1.0, Normal.sample

    def rows(plain, normal, **options):
        return backtest(WALK[:300], {"a": plain, "b": normal}, paths=50, rng=0, **options).rows()

    expected = rows(model("phs"), Normal())
    pd.testing.assert_frame_equal(rows("phs", Sampler()), expected)
    pd.testing.assert_frame_equal(rows("phs", Sampler(), in_sample=True), expected)
    for wrong, message in [(Normal, r"an instance: Normal\(\)"), (3, "needs a method `sample`")]:
        with pytest.raises(InputError, match=message):
            rows("phs", wrong)


@pytest.mark.parametrize("name", ["phs", "ar-ret"])
def test_forecasts_do_not_depend_on_how_many_days_are_scored_at_a_time(monkeypatch, name):
    found = []
    for numbers in (1, 1200, 10**6):
        monkeypatch.setattr("roughtail.market_risk.scores._CACHED", numbers)
        forecasts = assess(model(name).fit(WALK), WALK, range(260, 289), paths=50, rng=2)
        found.append(np.append(forecasts.to_frame(), forecasts.energy))
    np.testing.assert_allclose(found[:2], [found[2]] * 2, rtol=1e-12)
