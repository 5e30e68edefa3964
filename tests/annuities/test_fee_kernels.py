"""The fast routes to the fee with surrender, each against a slow and obvious one."""

import pickle
import weakref
from dataclasses import asdict, replace

import numpy as np
import pytest

from roughtail.annuities import (
    Scenarios,
    _features,
    _threads,
    fair_fee,
    regression,
    scenarios,
    surrender,
)
from roughtail.annuities._splines import RIDGE, Surface
from roughtail.errors import InputError
from roughtail.papers.li2026.fee_studies import CORRECTED, contract
from roughtail.processes import VolterraMortality
from roughtail.signatures import signature

ANNUITY = contract(**CORRECTED, maturity=6, dates_per_year=2)


@pytest.mark.parametrize("level", [1, 2, 4])
def test_the_running_signature_goes_forward_and_back(level):
    paths = np.random.default_rng(0).normal(size=(_features._CHUNK + 5, 6, 3))
    running = _features.RunningSignature(list(paths.transpose(2, 1, 0).copy()), level)
    for date in (1, 5, 4, 2):
        expected = signature(paths[:, : date + 1], level)
        np.testing.assert_allclose(running.at(date), expected, atol=1e-10)


@pytest.mark.parametrize(("count", "powers"), [(0, 3), (5, 2)])
def test_a_surface_is_the_ridge_regression_on_its_terms(count, powers):
    rng = np.random.default_rng(0)
    x, y, target, factors = rng.random(3000), *rng.normal(size=(2, 3000)), rng.random((count, 3000))
    rows = np.flatnonzero(rng.random(3000) < 0.9)
    surface = Surface.fit(x, y, factors, target, rows, powers, most=3)
    np.testing.assert_allclose(surface.knots, np.quantile(x[rows], [0, 0.5, 1]), atol=1e-8)

    z = (y - y[rows].mean()) / y[rows].std()
    z = (z / np.sqrt(1 + z**2 / 9)) ** np.arange(powers)[:, None]
    hats = [np.interp(x, surface.knots, unit) for unit in np.eye(3)]
    terms = np.einsum("ai,bi,ci->iabc", hats, [*factors, np.ones(3000)], z)
    design = terms[rows].reshape(len(rows), -1)
    gram = design.T @ design + RIDGE * len(rows) / 3 * np.eye(design.shape[1])
    parts = terms * np.linalg.solve(gram, design.T @ target[rows]).reshape(terms.shape[1:])
    np.testing.assert_allclose(surface.of_constant(x, y), parts[:, :, -1].sum((1, 2)), atol=1e-9)
    if count:
        found = surface.of_factors(x, y, factors)
        np.testing.assert_allclose(found, parts[:, :, :-1].sum((1, 2, 3)), atol=1e-9)


def test_the_loadings_are_those_of_least_squares():
    rng = np.random.default_rng(0)
    features, x, target = rng.normal(2, 3, (7, 1400))[:, :1200].T, *rng.random((2, 1200))
    rows = np.flatnonzero(rng.random(1200) < 0.7)
    centred = (features - features[rows].mean(axis=0)) * x[:, None]
    design = np.column_stack([centred, np.vander(x, 5)])
    expected = np.linalg.lstsq(design[rows], target[rows])[0][:7]
    np.testing.assert_allclose(regression._loadings(features, rows, x, target), expected, atol=1e-6)


def test_periods_keep_their_own_features_and_shares():
    paths = Scenarios.simulate(ANNUITY, 50, rng=0)
    for period in list(paths.periods(0.02, 2, backward=True))[:-1]:
        past = paths.drivers[: period.date + 1].transpose(2, 0, 1)
        np.testing.assert_allclose(period.state.features, signature(past, 2), atol=1e-12)
        np.testing.assert_allclose(period.state._share, replace(period.state)._share)


def test_the_drivers_are_an_ordinary_field_once_they_are_asked_for():
    paths = pickle.loads(pickle.dumps(Scenarios.simulate(ANNUITY, 50, rng=0)))
    assert "drivers" not in vars(paths) and not hasattr(paths, "driver")
    np.testing.assert_array_equal(paths.drivers[:, 0, 7], ANNUITY.times)
    paths.drivers[3, 1, 0] = np.nan
    with pytest.raises(InputError, match="missing or infinite"):
        next(paths.periods(0.02, 2))


def test_one_set_at_a_time_and_in_parts_gives_the_same_fee(monkeypatch):
    monkeypatch.setattr(surrender, "PILOT_PATHS", 128)  # so rough that a second pass is needed
    held = fair_fee(ANNUITY, paths=1500, rng=0)
    simulate, whole, others_alive = Scenarios._begin, [], []

    def watched(annuity, paths, kept, *rest):
        if kept == paths:
            others_alive.append(sum(earlier() is not None for earlier in whole))
        made = simulate(annuity, paths, kept, *rest)
        whole.extend([weakref.ref(made.whole)] * (kept == paths))
        return made

    monkeypatch.setattr(Scenarios, "_begin", watched)
    monkeypatch.setattr(surrender, "_MOST_HELD", 0)
    monkeypatch.setattr(scenarios, "_PART", 512)
    redrawn = fair_fee(ANNUITY, paths=1500, rng=0)
    assert len(others_alive) >= 4 and not any(others_alive)
    assert (redrawn.fee, redrawn.std_error) == pytest.approx((held.fee, held.std_error), rel=1e-8)
    np.testing.assert_array_equal(redrawn.valuation.dates, held.valuation.dates)


def test_work_that_two_threads_share_gives_the_same_value(monkeypatch):
    sets = [Scenarios.simulate(ANNUITY, 1501, rng=seed) for seed in (0, 1)]
    alone = surrender.value_with_surrender(*sets, 0.03)
    value = alone.value
    monkeypatch.setattr(_threads, "FEW", 100)
    monkeypatch.setattr(surrender, "FEW", 100)
    shared = surrender.value_with_surrender(*sets, 0.03)
    assert len(set(alone.dates)) > 2 and shared.value == pytest.approx(value, rel=1e-10)
    np.testing.assert_array_equal(shared.dates, alone.dates)
    np.testing.assert_allclose(shared.hedge, alone.hedge, atol=1e-6)


def test_a_set_drawn_in_parts_has_the_models_own_paths(monkeypatch):
    monkeypatch.setattr(scenarios, "_PART", 512)
    monkeypatch.setattr(scenarios, "_BATCH", 256)
    paths, rng = Scenarios.simulate(ANNUITY, 1000, rng=0), np.random.default_rng(0)
    grid = {"paths": 1000, "steps": len(ANNUITY.times) - 1, "horizon": ANNUITY.maturity}
    force = ANNUITY.mortality.simulate(**grid, rng=rng)
    equity = ANNUITY.market.simulate_with_variance(**grid, rng=rng)
    np.testing.assert_allclose(paths.drivers[:, 2], force.T, rtol=1e-12)
    np.testing.assert_array_equal(paths.drivers[:, 1], equity.variances.T)
    np.testing.assert_array_equal(paths.integrals, equity.integrals.T)


def test_a_subclass_of_the_mortality_simulates_its_own_paths():
    class Level(VolterraMortality):
        def simulate(self, paths, steps, **_):
            return np.full((paths, steps + 1), 0.02)

    annuity = replace(ANNUITY, mortality=Level(**asdict(ANNUITY.mortality)))
    alive = Scenarios.simulate(annuity, 10, rng=0).alive
    np.testing.assert_allclose(alive[:, 3], np.exp(-0.02 * annuity.times))
