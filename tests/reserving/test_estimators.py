import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, stats

from roughtail.errors import ConvergenceWarning, InputError
from roughtail.io import datasets
from roughtail.reserving import (
    BackgroundRisk,
    PrintedCGMM,
    StableCells,
    Triangle,
    TweedieCells,
    cgmm,
    chain_ladder,
    maximum_likelihood,
    tweedie_glm,
)

PERSONAL, COMMERCIAL = datasets.pennsylvania_national().values()
GAMMA, TWEEDIE, STABLE = TweedieCells(2), TweedieCells(1.32), StableCells(1.8)
METHODS = {
    "glm": lambda lines: tweedie_glm(lines, 1.32),
    "cgmm": lambda lines: cgmm(lines, TWEEDIE),
    "stable": lambda lines: cgmm(lines, STABLE),
}


def truth(family, size=10):
    return BackgroundRisk(family, [5] * size, np.linspace(1, 0.55, size), 0.2)


def drawn(family, rng=0, size=10):
    return truth(family, size).squares(rng)[0].upper()


def changed(cell, value):
    values = PERSONAL.incremental.copy()
    values[cell] = value
    return Triangle(values, PERSONAL.premium)


@pytest.mark.parametrize("power", [1, 1.32, 2])
def test_the_glm_equals_statsmodels(power):
    i, j = np.nonzero(PERSONAL.observed)
    ratios = (PERSONAL.incremental / PERSONAL.premium[:, None])[i, j]
    design = np.c_[np.eye(10)[i], np.eye(10)[j, 1:]]
    theirs = sm.GLM(ratios, design, sm.families.Tweedie(var_power=power)).fit(tol=1e-13)
    model = tweedie_glm(PERSONAL, power).model
    np.testing.assert_allclose(model.mean()[0, i, j], theirs.mu, rtol=1e-6)
    assert model.scale[0] == pytest.approx(theirs.scale, rel=1e-6)


def test_the_gamma_mle_equals_scipys_shape():
    triangle = drawn(GAMMA)
    model = maximum_likelihood(triangle, GAMMA).model
    ratios = (triangle.incremental / model.mean()[0])[triangle.observed]
    assert 1 / model.scale[0] == pytest.approx(stats.gamma.fit(ratios, floc=0)[0])


def test_the_stable_mle_maximises_scipys_likelihood():
    triangle = drawn(STABLE, size=6)
    model = maximum_likelihood(triangle, STABLE).model

    def likelihood(shift=0.0, stretch=1.0):
        x, means = triangle.incremental[triangle.observed], model.mean()[0][triangle.observed]
        return stats.levy_stable.logpdf(x, 1.8, 1, means + shift, model.scale * stretch).sum()

    nearby = [likelihood(0.01), likelihood(-0.01), likelihood(0, 1.03), likelihood(0, 0.97)]
    assert likelihood() > max(nearby)


@pytest.mark.parametrize("moments", ["mgf", "cf"])
@pytest.mark.parametrize(("family", "tolerance"), [(GAMMA, 0.002), (STABLE, 0.02)], ids=str)
def test_the_cgmm_finds_the_mle_without_a_density(family, tolerance, moments):
    triangle = drawn(family)
    ours, mle = cgmm(triangle, family, moments).model, maximum_likelihood(triangle, family).model
    np.testing.assert_allclose(ours.mean(), mle.mean(), rtol=tolerance)
    assert ours.scale == pytest.approx(mle.scale, rel=5 * tolerance)


@pytest.mark.parametrize("family", [TWEEDIE, STABLE], ids=str)
@pytest.mark.parametrize("lines", [[PERSONAL], [PERSONAL, COMMERCIAL]], ids=len)
def test_the_cgmm_holds_still(family, lines):
    def reserve(unit, points=None):
        scaled = [Triangle(line.incremental * unit) for line in lines]
        return cgmm(scaled, family, points=points).reserve / unit

    assert [reserve(1e-9), reserve(1e9)] == pytest.approx([reserve(1)] * 2, rel=1e-6)
    finer = 7 if family == TWEEDIE and len(lines) == 2 else 20
    assert reserve(1, points=finer) == pytest.approx(reserve(1), rel=1e-3)


@pytest.mark.parametrize(("family", "shock"), [(TweedieCells(1.5), 8), (STABLE, 0.06)], ids=str)
@pytest.mark.parametrize("count", [2, 3])
def test_a_large_sample_recovers_the_shock(family, shock, count):
    levels, pattern = [np.linspace(4, 6, 30)] * count, [np.linspace(1, 0.6, 30)] * count
    model = BackgroundRisk(family, levels, pattern, [0.2] * count, shock)
    fitted = cgmm(model.squares(rng=4), family, points=4).corrected()
    assert fitted.shock == pytest.approx(shock, rel=0.2)
    assert fitted.scale == pytest.approx(model.scale, rel=0.15)


@pytest.mark.parametrize(
    ("moments", "kernel"), [("mgf", "covariance"), ("mgf", "difference"), ("cf", "covariance")]
)
def test_the_printed_objective_is_the_slow_and_obvious_one(moments, kernel):
    triangle, model = drawn(GAMMA, size=4), truth(GAMMA, 4)
    grid = np.linspace(-0.5, 0.5 * (moments == "cf"), 5)
    roots = np.sqrt((grid[1] - grid[0]) * np.array([0.5, 1, 1, 1, 0.5]))
    t, sign = grid * (1j if moments == "cf" else 1), -1
    if (moments, kernel) == ("mgf", "covariance"):
        sign = 1
    total = 0
    for i, j in np.argwhere(triangle.observed):
        own = model.mean()[0, i, j]

        def m(at, mean=own):
            return (1 - at * mean * 0.2) ** -5

        k = np.outer(roots, roots) * (m(t[:, None] + sign * t) - np.outer(m(t), m(sign * t)))
        h = roots * (np.exp(t * triangle.incremental[i, j]) - m(t))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the node at 0 makes the kernel singular
            root = linalg.sqrtm(k + 1e-18 * np.eye(5)).astype(complex)  # wider in SciPy 1.13
            u = np.linalg.solve(k + 1e-3 * np.eye(5), root @ h)
        total += np.sum(np.abs(u) ** 2)
    estimator = PrintedCGMM(GAMMA, moments, kernel, reach=0.5, points=5, regularisation=1e-3)
    assert estimator.objective(triangle, model) == pytest.approx(total, rel=1e-5)


def test_the_printed_fit_is_a_minimum_of_its_objective():
    triangle, estimator = drawn(GAMMA), PrintedCGMM(GAMMA)
    model = estimator.fit(triangle).model
    others = [model.widened(1.05), model.widened(0.95), truth(GAMMA)]
    assert estimator.objective(triangle, model) < min(
        estimator.objective(triangle, other) for other in others
    )


def test_a_fit_that_stops_early_says_so():
    with pytest.warns(ConvergenceWarning):
        assert not PrintedCGMM(GAMMA).fit(drawn(GAMMA), steps=1).converged


def test_the_bootstrap_error_is_the_error_of_prediction():
    model, rng = truth(TWEEDIE), np.random.default_rng(5)
    squares = [model.squares(rng)[0] for _ in range(500)]
    misses = [
        tweedie_glm(s.upper(), 1.32).reserve - (s.latest.sum() - s.upper().latest.sum())
        for s in squares
    ]
    reserves = tweedie_glm(squares[0].upper(), 1.32).bootstrap(500, rng, model)
    assert reserves.std_error == pytest.approx(np.std(misses), rel=0.12)
    assert reserves.outcomes[:, -1].std() == pytest.approx(reserves.std_error, rel=0.12)
    assert reserves.outcomes.min() >= 0


def test_a_progress_bar_changes_no_result():
    fit = tweedie_glm(truth(TWEEDIE).squares(np.random.default_rng(5))[0].upper(), 1.32)
    quiet, shown = (fit.bootstrap(20, 1, progress=progress) for progress in (False, True))
    np.testing.assert_array_equal(shown.outcomes, quiet.outcomes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "triangle",
    [
        changed((2, 6), 0),
        changed((2, 5), -300),
        changed((0, 9), 0),
        changed((0, 9), -40),
        changed((9, 0), 0),
        Triangle(PERSONAL.incremental[:, :6]),
        Triangle(PERSONAL.incremental[:6]),
    ],
    ids=["zero", "recovery", "zero column", "negative column", "zero origin", "tall", "wide"],
)
def test_awkward_triangles_are_ordinary(method, triangle):
    fit = METHODS[method](triangle)
    reserves = fit.bootstrap(20, rng=0)
    assert fit.converged
    assert not reserves.table([0.05, 0.95]).isna().any(axis=None)
    assert (
        reserves.quantile(0.01) < chain_ladder(triangle).reserves.reserve < reserves.quantile(0.99)
    )


@pytest.mark.parametrize("method", METHODS)
def test_no_variance_gives_a_zero_error(method):
    triangle = Triangle(np.outer([1, 3, 7, 9], [0.7, 0.2, 0.1, 0])).upper()
    reserves = METHODS[method](triangle).bootstrap(20, rng=0)
    assert (reserves.reserve, reserves.std_error) == (pytest.approx(3.4), 0)
    assert "standard error is zero" in reserves.notes[0]


def test_a_refusal_names_the_cell_and_another_method():
    recovered = changed((0, 9), -30_000)
    with pytest.raises(InputError, match=r"origin 1, development 10.*chain-ladder or stable"):
        tweedie_glm(recovered, 1.32)
    assert cgmm(recovered, STABLE).reserve < 0
    with pytest.raises(InputError, match=r"origin 3, development 7 is 0.*Use glm"):
        cgmm(changed((2, 6), 0), GAMMA)
    with pytest.raises(InputError, match="Use glm, or a power"):
        cgmm(PERSONAL, TweedieCells(1))
    with pytest.raises(InputError, match="same origins"):
        cgmm([PERSONAL, drawn(GAMMA)], TWEEDIE)
    with pytest.raises(InputError, match="infinite"):
        PrintedCGMM(STABLE, kernel="difference")


def test_zeros_that_leave_no_finite_means_are_reported():
    with pytest.warns(ConvergenceWarning, match="chain-ladder"):
        tweedie_glm(Triangle([[0, 0, 5, 1], [0, 0, 4, 0], [0, 3, 0, 0], [2, 0, 0, 0]]).upper(), 2)
