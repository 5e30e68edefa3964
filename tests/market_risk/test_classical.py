"""The classical generators, against the paper's tables, arch, statsmodels and closed forms."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import signal, stats
from statsmodels.tsa.ar_model import AutoReg

from roughtail.errors import ConvergenceWarning, InputError
from roughtail.io import datasets
from roughtail.market_risk import _garch_likelihood as likelihood
from roughtail.market_risk import rolling
from roughtail.market_risk.autoregressive import Autoregressive, Vasicek
from roughtail.market_risk.catalogue import CLASSICAL, LABELS, NETWORKS, model
from roughtail.market_risk.garch import Garch
from roughtail.market_risk.historical import FilteredHistorical, PlainHistorical
from roughtail.market_risk.nelson_siegel import NelsonSiegel

YIELDS = datasets.treasury().loc["2005":, ["3m", "2y", "5y", "10y"]].to_numpy()
YEARS = (0.25, 2, 5, 10)


def named(name):
    return model(name, **({"maturities": YEARS} if name == "ns-vs" else {}))


def sample(generator, levels, origins, steps=1, paths=251):
    fitted = generator.fit(levels)
    return fitted.sample(levels, np.array(origins), steps=steps, paths=paths, rng=1)


def test_plain_scenarios_are_laid_out_as_in_table_4():
    levels = np.cumsum(np.arange(21.0))  # the change into row t is t
    paths = sample(PlainHistorical(5), levels, [20], steps=3, paths=5)[0, ..., 0]
    assert paths.tolist() == [[20, 19, 18], [19, 18, 17], [18, 17, 16], [17, 16, 15], [16, 15, 14]]
    long = sample(PlainHistorical(5), levels, [5], steps=7, paths=5)[0, 0, :, 0]
    assert long.tolist() == [5, 4, 3, 2, 1, 5, 4]


def test_other_numbers_of_paths_favour_no_scenario():
    levels = np.cumsum(np.arange(21.0))
    draws = sample(PlainHistorical(5), levels, [20] * 2000, paths=7)
    assert stats.chisquare(np.unique(draws, return_counts=True)[1]).pvalue > 0.01


def test_filtered_scenarios_follow_scipys_exponential_filter():
    changes = pd.DataFrame(np.diff(YIELDS[:1001], axis=0))
    volatility = pd.DataFrame(signal.lfilter([0.06], [1, -0.94], changes**2, axis=0)) ** 0.5
    expected = (changes / volatility.shift() * volatility.iloc[-1])[::-1][:251]
    assert sample(FilteredHistorical(), YIELDS, [1000])[0, :, 0] == pytest.approx(expected.values)


@pytest.mark.parametrize("on", ["levels", "changes"])
def test_autoregression_is_that_of_statsmodels(on):
    ours = Autoregressive(on).fit(YIELDS).estimates(YIELDS, np.array([2000])).loc[2000, 2]
    series = YIELDS[:2001, 2] if on == "levels" else np.diff(YIELDS[:2001, 2])
    peer = AutoReg(series[-1261:], 1).fit()
    found = ours[["intercept", "phi", "variance", "log_likelihood"]].tolist()
    assert found == pytest.approx([*peer.params, peer.sigma2, peer.llf], rel=1e-7)


def test_vasicek_is_the_autoregression_wherever_that_reverts():
    origins = np.arange(251, len(YIELDS), 50)
    free = Autoregressive("levels").fit(YIELDS).estimates(YIELDS, origins)
    held = Vasicek().fit(YIELDS).estimates(YIELDS, origins)
    reverts = free["phi"] < 1
    assert 0 < reverts.mean() < 1
    pd.testing.assert_frame_equal(held[reverts], free[reverts])
    assert (held["phi"][~reverts] == 1).all()


@pytest.mark.parametrize(
    ("on", "noise"), [("levels", "normal"), ("changes", "normal"), ("changes", "t")]
)
def test_garch_has_the_likelihood_of_arch_and_reaches_as_high(on, noise):
    points = 100 * YIELDS  # arch needs data of about unit size
    origins = np.arange(800, len(points), 900)
    for (origin, series), ours in (
        Garch(on, noise).fit(points).estimates(points, origins).iterrows()
    ):
        past = points[: origin + 1, series]
        data = (past if on == "levels" else np.diff(past))[-757:]
        peer = arch_model(data, mean="AR", lags=1, dist=noise, rescale=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            best = peer.fit(disp="off", show_warning=False)
        # arch oversteps α + β ≤ 1 by a little, and gains a little by it.
        assert ours["log_likelihood"] > best.loglikelihood - 1e-3
        names = ["intercept", "phi", "omega", "alpha", "beta", *["nu"] * (noise == "t")]
        same = peer.fix(ours[names].to_numpy(float))
        assert same.loglikelihood == pytest.approx(ours["log_likelihood"], abs=1e-6)
        last = [1, same.resid[-1] ** 2, same.conditional_volatility[-1] ** 2]
        assert ours[["omega", "alpha", "beta"]] @ last == pytest.approx(ours["variance"])


@pytest.mark.parametrize(("days", "size"), [(5, 1.0), (16, 1e-8), (757, 1e-8), (757, 1e9)])
def test_the_sum_of_logarithms_survives_a_product_that_no_float_holds(days, size):
    values = size * np.random.default_rng(0).uniform(1, 3, days)
    assert likelihood._sum_of_logs(values) == pytest.approx(np.log(values).sum(), rel=1e-13)


@pytest.mark.parametrize("tail", [0.0, 0.2])
def test_the_derivatives_match_differences(tail):
    r, x = np.random.default_rng(0).standard_t(6, (2, 200))
    work, size = np.empty((likelihood.WORK_ROWS, 200)), 6 if tail else 5

    def at(point):
        gradient, hessian = np.empty(6), np.empty((6, 6))
        value = likelihood.cost(point, r, x, 1.3, work)
        likelihood.slopes(point, x, 1.3, work, gradient, hessian)
        return value, gradient[:size], hessian[:size, :size]

    point = np.array([0.05, -0.1, 0.2, 0.15, 0.8, tail])
    _, gradient, hessian = at(point)
    for i, step in enumerate(1e-6 * np.eye(6)[:size]):
        up, down = at(point + step), at(point - step)
        assert gradient[i] == pytest.approx((up[0] - down[0]) / 2e-6, rel=1e-5, abs=1e-5)
        assert hessian[i] == pytest.approx((up[1] - down[1]) / 2e-6, rel=1e-5, abs=1e-5)


def test_garch_paths_have_the_fitted_marginal_and_variance_recursion():
    fitted, origins = Garch(noise="t").fit(YIELDS), np.array([1200])
    fit = fitted.estimates(YIELDS, origins).loc[1200, 3]
    paths = fitted.sample(YIELDS, origins, steps=2, paths=200_000, rng=0)[0, ..., 3]
    before = np.column_stack([np.full(len(paths), YIELDS[1200, 3] - YIELDS[1199, 3]), paths[:, 0]])
    first, second = (paths - fit["intercept"] - fit["phi"] * before).T
    later = fit["omega"] + fit["alpha"] * first**2 + fit["beta"] * fit["variance"]
    law = stats.t(fit["nu"], scale=(1 - 2 / fit["nu"]) ** 0.5)
    assert stats.kstest(first / fit["variance"] ** 0.5, law.cdf).pvalue > 0.01
    assert stats.kstest(second / later**0.5, law.cdf).pvalue > 0.01


@pytest.mark.parametrize("name", ["ar-ret", "garch-ret", "garcht-ret"])
def test_the_copula_is_recovered(name):
    normal = np.random.default_rng(3).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 4000)
    changes = stats.t(3).ppf(stats.norm.cdf(normal)) if name == "garcht-ret" else normal
    draws = sample(model(name, window=3000), changes.cumsum(axis=0), [3999], paths=40_000)[0, :, 0]
    assert stats.spearmanr(draws).statistic == pytest.approx(6 / np.pi * np.arcsin(0.35), abs=0.03)


def test_nelson_siegel_recovers_factors_and_moves_within_their_span():
    curve = NelsonSiegel((0.25, 1, 2.45, 5, 30))
    assert curve.loadings[2, 2] == pytest.approx(0.2984, abs=1e-4)  # the curvature's peak
    factors = np.random.default_rng(0).normal(size=(400, 3)).cumsum(axis=0)
    levels = factors @ curve.loadings.T
    assert curve.factors(levels) == pytest.approx(factors)
    expected = sample(Vasicek(), factors, [300], steps=3) @ curve.loadings.T
    assert sample(curve, levels, [300], steps=3) == pytest.approx(expected)


@pytest.mark.parametrize("name", CLASSICAL)
@pytest.mark.parametrize("factor", [100, 1e-4])
def test_units_do_not_matter(name, factor):
    origins = np.arange(251, len(YIELDS), 400)
    rescaled = sample(named(name), factor * YIELDS, origins, steps=3) / factor
    np.testing.assert_allclose(rescaled, sample(named(name), YIELDS, origins, steps=3), atol=1e-8)


def test_numpy_and_the_compiled_generator_give_the_same_paths(monkeypatch):
    monkeypatch.setattr(rolling, "_FEW_DRAWS", np.inf)
    by_numpy = sample(Garch(), YIELDS, [900], steps=10)
    monkeypatch.setattr(rolling, "_FEW_DRAWS", 0)
    np.testing.assert_allclose(sample(Garch(), YIELDS, [900], steps=10), by_numpy, atol=1e-14)


def test_a_fit_does_not_depend_on_what_else_was_asked():
    fitted = Garch(noise="t").fit(YIELDS)
    fitted.estimates(YIELDS[:, :2], np.array([1003]))
    fitted.estimates(YIELDS, np.array([995, 1001]))
    among = Garch(noise="t").fit(YIELDS).estimates(YIELDS, np.arange(950, 1050)).loc[[1003]]
    pd.testing.assert_frame_equal(fitted.estimates(YIELDS, np.array([1003])), among)


def test_a_window_without_movement_is_a_counted_failure_and_spares_the_other_series():
    levels = YIELDS[:400, :2].copy()
    levels[:300, 0] = 1.0
    fitted, origins = Garch().fit(levels), np.arange(251, 320)
    with pytest.warns(ConvergenceWarning, match="49 daily fits failed"):
        draws = fitted.sample(levels, origins, steps=1, paths=50, rng=0)
    assert fitted.failed_fits == 49
    assert not draws[:49, ..., 0].any()
    assert draws[49:, ..., 0].all() and draws[..., 1].all()


def test_two_copies_of_a_series_move_together():
    draws = sample(Garch(), YIELDS[:, [3, 3]], [900])
    assert draws[..., 0] == pytest.approx(draws[..., 1], abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sample(Garch(), YIELDS, [250]), "start at row 251"),
        (lambda: sample(PlainHistorical(), YIELDS, [len(YIELDS)]), "beyond the last row"),
        (lambda: sample(Garch(), np.full((300, 1), np.nan), [280]), "row 0, column 0"),
        (lambda: Garch(window=100), "Lower min_window"),
        (lambda: model("ns-vs"), "needs `maturities`"),
        (lambda: NelsonSiegel((1, 2)), "at least three"),
        (lambda: NelsonSiegel((1, 2, 3)).fit(YIELDS), "4 series and 3 maturities"),
        (lambda: model("egarch"), "Choose from: phs"),
    ],
)
def test_bad_requests_name_the_cure(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_catalogue_s_models_are_ready_after_a_year():
    assert list(LABELS) == [*CLASSICAL, *NETWORKS]
    assert max(named(name).lookback for name in LABELS) == 251
