"""The standardisation and the penalty that the thesis describes for its estimator."""

import numpy as np
import pytest
from scipy import linalg

from roughtail.errors import InputError
from roughtail.io import datasets
from roughtail.papers import fleck2024
from roughtail.reserving import (
    BackgroundRisk,
    PrintedCGMM,
    StableCells,
    Triangle,
    TweedieCells,
    chain_ladder,
    tweedie_glm,
)

GAMMA = TweedieCells(2)


def truth(family, size=10):
    return BackgroundRisk(family, [5] * size, np.linspace(1, 0.55, size), 0.2)


def drawn(family, size=10):
    return truth(family, size).squares(0)[0].upper()


@pytest.mark.parametrize(
    ("moments", "kernel"), [("mgf", "covariance"), ("mgf", "difference"), ("cf", "covariance")]
)
def test_the_standardised_objective_is_the_slow_and_obvious_one(moments, kernel):
    triangle, model = drawn(GAMMA, 4), truth(GAMMA, 4)
    grid = np.linspace(-0.5, 0.5 * (moments == "cf"), 5)
    t = grid[grid != 0] * (1j if moments == "cf" else 1)  # at 0 there is no moment to match
    sign = 1 if (moments, kernel) == ("mgf", "covariance") else -1
    total = 0
    for x, mean in zip(
        triangle.incremental[triangle.observed], model.mean()[0, triangle.observed], strict=True
    ):

        def m(at, mean=mean):
            return (1 - at * mean * 0.2) ** -5

        k = m(t[:, None] + sign * t) - np.outer(m(t), m(sign * t))
        k /= np.linalg.norm(k, axis=0)
        root = linalg.sqrtm(k).astype(complex)  # it is wider in SciPy 1.13
        u = np.linalg.solve(k + 1e-3 * np.eye(4), root @ (np.exp(t * x) - m(t)))
        total += np.sum(np.abs(u) ** 2)
    estimator = PrintedCGMM(GAMMA, moments, kernel, 0.5, 5, 1e-3, standardise=True)
    assert estimator.objective(triangle, model) == pytest.approx(total, rel=1e-5)


def test_standardised_columns_have_length_one():
    lengths = np.linalg.norm(PrintedCGMM(GAMMA, standardise=True).matrix(5, 0.2), axis=0)
    np.testing.assert_allclose(lengths, [1] * 10 + [0])


def test_once_standardised_a_change_of_currency_is_a_change_of_grid():
    triangle, model = drawn(GAMMA), truth(GAMMA)
    larger = BackgroundRisk(GAMMA, 10 * model.levels, model.pattern, 0.2)
    in_dimes = PrintedCGMM(GAMMA, reach=0.1, standardise=True)
    assert in_dimes.objective(Triangle(10 * triangle.incremental), larger) == pytest.approx(
        PrintedCGMM(GAMMA, standardise=True).objective(triangle, model), rel=1e-6
    )


@pytest.mark.parametrize("family", [TweedieCells(1.2), StableCells(1.8)])
def test_standardising_removes_the_inflation_of_the_scale(family):
    plain, scaled = (PrintedCGMM(family, standardise=s).fit(drawn(family)) for s in (False, True))
    assert scaled.converged
    assert 0.05 < scaled.model.scale[0] < 0.25 < plain.model.scale[0]


def test_a_heavier_penalty_draws_the_reserve_to_the_chain_ladder():
    triangle = drawn(GAMMA, 6)
    fits = [PrintedCGMM(GAMMA, penalty=weight).fit(triangle) for weight in (0.01, 1, 1e4)]
    gaps = [abs(fit.reserve / chain_ladder(triangle).reserves.reserve - 1) for fit in fits]
    assert gaps[0] > gaps[1] > 1e-4 > gaps[2]


def test_a_negative_penalty_is_refused():
    with pytest.raises(InputError, match="penalty"):
        PrintedCGMM(GAMMA, penalty=-1)


def test_the_start_has_the_first_column_and_the_poisson_pattern():
    lines = list(datasets.pennsylvania_national().values())
    free, capped = (fleck2024.first_column_start(lines, 1.32, cap) for cap in (np.inf, 1))
    np.testing.assert_allclose(free.pattern, tweedie_glm(lines, 1).model.pattern)
    np.testing.assert_allclose(capped.pattern, np.minimum(free.pattern, 1))
    assert free.levels[1, -1] * lines[1].premium[-1] == pytest.approx(9076)


def test_pearsons_reading_of_the_ladder_is_the_poisson_dispersion():
    found = fleck2024.ladder_dispersions(drawn(GAMMA), 1.2)
    assert len(found) == 14
    assert found["usual", "power 1, over 36"] == pytest.approx(
        tweedie_glm(drawn(GAMMA), 1).model.scale[0]
    )
