"""A model of the arch package in a backtest, against that package's own forecasts."""

import json
import runpy
import sys

import numpy as np
import pytest
from arch import arch_model, univariate
from scipy import stats

import roughtail as rt
from roughtail.errors import ConvergenceWarning, InputError, MissingPackageError
from roughtail.market_risk import Arch, Garch, arch_adapter, backtest

YIELDS = rt.datasets.treasury().loc["2021":"2022-02", ["2y", "10y"]]
LEVELS = YIELDS.to_numpy()
GJR = {"mean": "AR", "lags": 1, "o": 1, "dist": "skewt"}


def drawn(model, levels, origins, steps=1, paths=50, rng=1):
    return model.fit(levels).sample(levels, np.array(origins), steps=steps, paths=paths, rng=rng)


def test_the_quantiles_and_the_later_variances_are_those_of_arch():
    """arch gets basis points and the adapter decimals. The origin is nine days after the fit."""
    points = 100 * np.diff(LEVELS[:261, 1])
    fit = arch_model(points, **GJR).fit(disp="off", last_obs=251)
    forecast = fit.forecast(horizon=5, start=259)
    mean, variance = forecast.mean.iloc[0].to_numpy(), forecast.variance.iloc[0].to_numpy()
    shares = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
    quantiles = mean[0] + variance[0] ** 0.5 * fit.model.distribution.ppf(shares, fit.params[-2:])

    paths = 1e4 * drawn(Arch(GJR), LEVELS[:, 1:] / 100, [260], 5, 40_000)[0, :, :, 0]
    below = (paths[:, :1] < quantiles).mean(axis=0)
    assert (abs(below - shares) < 4 * np.sqrt(shares * (1 - shares) / len(paths))).all()
    squares = (paths - mean) ** 2
    assert (abs(squares.mean(axis=0) - variance) < 4 * stats.sem(squares)).all()


@pytest.mark.parametrize(
    "build",
    [
        lambda y: arch_model(y, vol="EGARCH", o=1),
        lambda y: arch_model(y, mean="Zero", vol="FIGARCH"),
        lambda y: arch_model(y, vol="APARCH", o=1, dist="ged"),
        lambda y: univariate.HARX(y, lags=[1, 5], volatility=univariate.EWMAVariance()),
        lambda y: univariate.ConstantMean(y, rescale=True),
    ],
)
def test_the_paths_are_those_that_arch_makes_of_the_same_noise(build):
    changes = np.diff(LEVELS[:252, 0])
    fit = build(changes / changes.std()).fit(disp="off")
    noise, count = fit.model.distribution, fit.model.distribution.num_params
    shape = fit.params.to_numpy()[len(fit.params) - count :]
    uniforms = stats.norm.cdf(np.random.default_rng(1).standard_normal(150))
    theirs = fit.forecast(
        horizon=3, method="simulation", simulations=50, rng=noise.ppf(uniforms, shape).reshape
    )
    ours = drawn(Arch(build), LEVELS[:, :1], [251], steps=3)[0, :, :, 0]
    assert ours == pytest.approx(changes.std() * theirs.simulations.values[0], abs=1e-6)


def test_the_same_model_and_copula_agree_with_ours():
    """In 2020 the likelihood has one clear peak. In a calm year, two optimisers can part ways."""
    levels = rt.datasets.treasury().loc["2020":"2021", ["2y", "10y"]].to_numpy()
    models = Arch({"mean": "AR", "lags": 1}, refit_every=1), Garch()
    theirs, ours = (np.cov(drawn(m, levels, [280], paths=40_000)[0, :, 0].T) for m in models)
    assert theirs == pytest.approx(ours, rel=0.05)


@pytest.mark.filterwarnings("ignore::roughtail.errors.ConvergenceWarning")
def test_a_forecast_depends_on_its_past_and_its_rng_alone():
    other = LEVELS.copy()
    other[266:] *= 1e4
    forecaster, origins = Arch(GJR, refit_every=10).fit(LEVELS), np.array([255, 265, 275])
    first, changed, again, reseeded = (
        forecaster.sample(levels, origins, steps=2, paths=9, rng=seed)
        for levels, seed in [(LEVELS, 1), (other, 1), (LEVELS, 1), (LEVELS, 2)]
    )
    assert np.array_equal(first[:2], changed[:2])
    assert not np.allclose(first[2], changed[2])
    assert np.array_equal(first, again)
    assert not np.allclose(first, reseeded)


def test_a_series_that_stands_still_is_a_failed_fit():
    levels = np.column_stack([LEVELS[:, 1], np.ones(len(LEVELS))])
    forecaster = Arch().fit(levels)
    with pytest.warns(ConvergenceWarning, match="1 fits failed"):
        paths = forecaster.sample(levels, np.array([251, 252]), steps=1, paths=9, rng=1)
    assert forecaster.failed_fits == 1
    assert paths[..., 0].all()
    assert not paths[..., 1].any()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"dist": "cauchy"}, "arch cannot build this model.*dist"),
        ({"noise": "t"}, "arch cannot build this model.*noise"),
        (arch_model(None), "or a function that builds one"),
        (lambda y: arch_model(y).fit(disp="off"), "must return an unfitted"),
        (lambda y: arch_model(LEVELS[:, 0]), "of the changes that it is given"),
    ],
)
def test_a_wrong_model_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        Arch(model)


def test_arch_is_needed_only_when_used(monkeypatch):
    monkeypatch.setitem(sys.modules, "arch", None)
    loaded = runpy.run_path(arch_adapter.__file__)
    with pytest.raises(MissingPackageError, match="pip install arch"):
        loaded["Arch"]()


@pytest.mark.filterwarnings("ignore:Only 0.38 breaches")
def test_it_enters_both_backtests_alike(tmp_path):
    gjr, yields = Arch(GJR, name="gjr"), YIELDS[["10y"]]
    lower = backtest(yields, {"fhs": "fhs", "gjr": gjr}, paths=100, rng=0).rows()
    assert list(lower["model"]) == ["fhs", "gjr"]
    for models in (["fhs", gjr], {"fhs": "fhs", "gjr": gjr}):
        result = rt.backtest(yields, models=models, paths=100)
        assert result.to_frame().equals(lower)
    assert result.settings.models == ["fhs", "gjr"]
    assert json.loads(json.dumps(result.to_dict()))["failed_fits"] == {"fhs": 0, "gjr": 0}
    result.report(tmp_path / "report.html")
    assert "fhs, gjr" in (tmp_path / "report.html").read_text(encoding="utf-8")


class Learner:
    def fit(self, levels, origins=None, *, rng=None):
        self.size = np.diff(levels, axis=0).std()
        return self

    def sample(self, levels, origins, *, steps, paths, rng=None):
        return self.size * rng.standard_normal((len(origins), paths, steps, levels.shape[1]))


@pytest.mark.filterwarnings("ignore::roughtail.errors.RoughtailWarning")
def test_a_model_of_ones_own_that_learns_is_flagged_in_sample():
    result = rt.backtest(YIELDS, models=Learner(), in_sample=True, window=100, paths=100)
    assert (result.best, result.train, result.to_dict()["in_sample"]) == ("Learner", 251, True)
    assert any("trained on the days tested" in warning for warning in result.warnings)
    assert any("`window` does not apply to Learner" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([Arch(), Arch()], "two models are named 'arch'"),
        ({"fhs": Learner()}, "'fhs' is the name of a built-in model"),
        ({"filtered": "fhs"}, "keeps its name"),
        ([Learner], "is a class"),
        ([arch_model(None)], r"roughtail\.market_risk\.Arch"),
    ],
)
def test_a_wrong_list_of_models_is_refused(models, message):
    with pytest.raises(InputError, match=message):
        rt.backtest(YIELDS, models=models)
