import numpy as np
import pytest
from scipy import stats

from roughtail.errors import InputError
from roughtail.reserving import BackgroundRisk, StableCells, TweedieCells

FAMILIES = [TweedieCells(1), TweedieCells(1.3), TweedieCells(2), StableCells(1.6), StableCells(2)]


def two_lines(family):
    return BackgroundRisk(family, [[2, 3], [1, 2]], [[1, 0.5], [1, 0.3]], [0.2, 0.3], shock=0.7)


@pytest.mark.parametrize("t", [(-0.3, -0.2), (0.4j, -0.7j)])
@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_draws_have_the_stated_transform(family, t):
    model = two_lines(family)
    terms = np.exp(np.einsum("k,skij->sij", np.array(t), model.simulate(40_000, rng=1)))
    assert (np.abs(terms.mean(axis=0) - model.mgf(t)) < 4 * terms.std(axis=0) / 200).all()


def test_the_gamma_transform_is_the_closed_form():
    model = BackgroundRisk(TweedieCells(2), [5], [1], 0.2)
    assert model.mgf(-0.4)[0, 0] == pytest.approx((1 + 0.4) ** -5)
    assert model.mgf(1.5)[0, 0] == np.inf
    law = stats.gamma(5, scale=1)
    assert stats.kstest(model.simulate(2000, rng=2).ravel(), law.cdf).pvalue > 0.01


def test_the_shock_is_that_of_equations_2_10_to_2_13():
    p, alpha, beta, gamma, own = 1.3, 0.8, 0.5, 0.2, 2.0
    family = TweedieCells(p)
    loading = (alpha / own) ** (1 - p) * gamma / beta
    alone, shock = (BackgroundRisk(family, m, 1, g) for m, g in [(own, gamma), (alpha, beta)])
    model = BackgroundRisk(family, own, 1, gamma, shock=alpha ** (2 - p) / beta)
    assert model.mgf(-0.5) == pytest.approx(alone.mgf(-0.5) * shock.mgf(-0.5 * loading))
    factor = (alpha / own) ** (2 - p) * gamma / beta + 1
    margin = BackgroundRisk(family, own * factor, 1, gamma * factor ** (1 - p))
    assert model.mgf(-0.5) == pytest.approx(margin.mgf(-0.5))


@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_the_gradient_is_the_cumulants(family):
    t, theta = np.array([-0.3, -0.6]), np.array([0.5, 0.2, -1.0, -1.5, 0.4])

    def own(x):
        return np.exp(x[:2]) if family.positive else x[:2]

    def at(x):
        return family.cumulant(t, own(x), np.exp(x[2:4]), x[4])

    numeric = [(at(theta + step) - at(theta - step)) / 2e-6 for step in 1e-6 * np.eye(5)]
    exact = family.gradient(t, own(theta), np.exp(theta[2:4]), theta[4])
    np.testing.assert_allclose(exact, numeric, atol=1e-8)


@pytest.mark.parametrize("family", [TweedieCells(1.3), StableCells(2)], ids=str)
def test_moments_match_the_draws(family):
    model, weights = two_lines(family), np.array([1.0, 3.0])
    draws = model.widened(2).simulate(60_000, rng=3)
    np.testing.assert_allclose(draws.mean(axis=0), model.mean(), atol=0.03)
    total = np.einsum("k,skij->sij", weights, draws).var(axis=0)
    np.testing.assert_allclose(total, 2 * family.variance(*model.arguments(), weights), rtol=0.04)


def test_bad_parameters_are_refused():
    for make in (
        lambda: TweedieCells(0.5),
        lambda: StableCells(1),
        lambda: BackgroundRisk(TweedieCells(2), [-1], [1], 1),
        lambda: BackgroundRisk(TweedieCells(2), [[1], [1]], [1], 1),
    ):
        with pytest.raises(InputError):
            make()
