from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from roughtail.errors import InputError
from roughtail.processes import BlackScholes, FractionalBrownianMotion
from roughtail.signatures import log_signature, normalise, rescale, signature
from roughtail.validation import configuration_grid, majority_vote, signature_test


def fbm(hurst, paths, rng):
    return FractionalBrownianMotion(hurst).simulate(paths, 12, rng=rng)


X, Y = fbm(0.1, 15, 1), fbm(0.2, 60, 2)


def by_gram_matrix(x, y):
    """Equation 2.16, as printed."""
    m, n = len(x), len(y)
    xx, yy = x @ x.T, y @ y.T
    within = (xx.sum() - xx.trace()) / (m * (m - 1)) + (yy.sum() - yy.trace()) / (n * (n - 1))
    return within - 2 * (x @ y.T).mean()


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("option", ["plain", "log_signature", "rescale", "normalise"])
def test_statistic_equals_the_gram_matrix_formula(order, option):
    compute = log_signature if option == "log_signature" else signature
    x, y = (compute(paths, order, "lead-lag") for paths in (X, Y))
    if option == "rescale":
        x, y = rescale(x, y)
    if option == "normalise":
        x, y = normalise(x, 2), normalise(y, 2)
    result = signature_test(X, Y, order=order, **({} if option == "plain" else {option: True}))
    assert result.statistic == pytest.approx(by_gram_matrix(x[:, 2:], y[:, 2:]), rel=1e-10)
    assert result.drivers()["contribution"].sum() == pytest.approx(result.statistic)


@pytest.mark.parametrize("order", [4, 7])  # fewer terms than paths, and more
def test_spectral_draws_follow_equation_2_24(order):
    terms = signature(np.vstack([X, Y]), order, "lead-lag")[:, 2:]
    centring = np.eye(75) - 1 / 75
    eigenvalues = np.linalg.eigvalsh(centring @ terms @ terms.T @ centring)[::-1][:20]
    normals = np.random.default_rng(5).standard_normal((20, 1000))
    expected = (eigenvalues / 75) @ (normals**2 - 1) / (0.2 * 0.8) / 75
    np.testing.assert_allclose(signature_test(X, Y, order=order, draws=1000, rng=5).null, expected)


def test_with_one_term_the_p_value_is_a_chi_squared_tail():
    y = fbm(0.1, 300, 3)
    result = signature_test(X, y, log_signature=True, draws=200_000, rng=0)
    area = (np.diff(np.vstack([X, y])) ** 2).sum(axis=1) / 2
    scale = 2 * area.var() * (1 / 15 + 1 / 300)
    exact = stats.chi2(1).sf(1 + result.statistic / scale)
    assert result.p_value == pytest.approx(exact, abs=4 * result.p_value_std_error)


@pytest.mark.parametrize("m", [3, 6])
def test_permutation_p_value_equals_full_enumeration(m):
    paths = Y[:9]
    terms = signature(paths, 3, "lead-lag")[:, 2:]
    every = [
        by_gram_matrix(terms[list(c)], np.delete(terms, c, 0)) for c in combinations(range(9), m)
    ]
    exact = np.mean(np.array(every) >= every[0] - 1e-9)
    result = signature_test(
        paths[:m], paths[m:], order=3, method="permutation", draws=50_000, rng=1
    )
    assert result.p_value == pytest.approx(exact, abs=4 * result.p_value_std_error)


@pytest.mark.parametrize("method", ["spectral", "permutation"])
def test_threshold_and_p_value_give_one_decision(method):
    results = [
        signature_test(fbm(0.15, 10, seed), Y, method=method, level=0.2, draws=49, rng=seed)
        for seed in range(60)
    ]
    assert [r.rejected for r in results] == [r.statistic > r.threshold for r in results]
    assert 0 < sum(r.rejected for r in results) < 60


@pytest.mark.parametrize("method", ["spectral", "permutation"])
def test_samples_with_nothing_to_tell_apart_are_not_rejected(method):
    line = np.linspace(0.1, 0.8, 13)
    result = signature_test([line] * 7, [line] * 50, order=3, method=method, rng=0)
    assert (result.statistic, result.p_value) == (0, 1)


def test_rescaling_does_not_blow_up_rounding_error():
    settings = {"order": 4, "transform": "time-lead-lag", "log_signature": True, "rescale": True}
    plain, scaled = (signature_test(k * X, k * Y, **settings).statistic for k in (1, 1e-4 / 3))
    assert scaled == pytest.approx(plain, rel=1e-8)


def test_the_account_names_the_planted_difference():
    constant, late = BlackScholes(0, 0.2), BlackScholes(0, (0, 0.28))
    timing = signature_test(
        constant.simulate(200, 12, rng=1),
        late.simulate(1000, 12, rng=2),
        transform="time-lead-lag",
        order=3,
        log_signature=True,
        rescale=True,
        rng=3,
    )
    assert "how the volatility of the value changes" in timing.explain(most=1)
    rough = signature_test(fbm(0.1, 50, 4), fbm(0.5, 500, 5), log_signature=True, rng=6)
    assert rough.explain().startswith("What drives the rejection: level 2")
    top = rough.drivers().iloc[0]
    assert (top["term"], "quadratic variation" in top["measures"]) == ("lead·lag", True)
    assert top["history"] == pytest.approx((np.diff(fbm(0.1, 50, 4)) ** 2).sum(axis=1).mean() / 2)


def test_the_plot_marks_the_threshold_and_the_statistic():
    result = signature_test(X, Y, rng=0)
    lines = result.plot(Figure().subplots()).lines
    assert [line.get_xdata()[0] for line in lines] == [result.threshold, result.statistic]


def test_inputs_are_left_unchanged():
    x = X.copy()
    signature_test(x, Y, rescale=True)
    np.testing.assert_array_equal(x, X)


def test_vote_follows_the_majority_and_ignores_an_index_level():
    history = BlackScholes(0, 0.2, spot=250).simulate(40, 12, rng=1)
    same = majority_vote(history, BlackScholes(0, 0.2).simulate(300, 12, rng=2), draws=999, rng=0)
    calm = majority_vote(history, BlackScholes(0, 0.1).simulate(300, 12, rng=2), draws=999, rng=0)
    assert (same.rejected, calm.rejected, same.tests) == (False, True, 108)


def test_a_tied_vote_does_not_reject():
    levers = configuration_grid(transform=["lead-lag", "none"])
    vote = majority_vote(fbm(0.1, 50, 1), fbm(0.5, 500, 2), levers, rng=0)
    assert (vote.rejections, vote.rejected) == (1, False)


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (X[:1], {}, "at least two"),
        (X[:, :12], {}, "share one grid"),
        (X, {"order": 1}, "at least 2"),
        (X, {"order": 29}, "too large"),
        (X, {"representation": "log"}, "history: The log representation"),
        (X, {"transform": "none", "log_signature": True}, "Choose a transform"),
        (X, {"level": 5}, "level must lie"),
        (X, {"draws": 10}, "draws must be"),
        (X, {"method": "bootstrap"}, "Unknown method"),
        (X * 1e60, {}, "overflows"),
    ],
)
def test_bad_input(history, options, message):
    with pytest.raises(InputError, match=message):
        signature_test(history, Y, **options)
