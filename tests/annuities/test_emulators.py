"""Emulators, on indices whose rule is known."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.metrics import r2_score

from roughtail.annuities import fit_emulator
from roughtail.annuities.emulators import KINDS, _features
from roughtail.errors import InputError

ASSETS = np.random.default_rng(1).normal(0, 0.01, (600, 2))
YESTERDAY = np.roll(ASSETS, 1, axis=0)
CURVED = ASSETS[:, 0] * np.tanh(100 * YESTERDAY[:, 0])


def test_regression_recovers_a_linear_rule_on_new_paths():
    fit = fit_emulator(ASSETS, 0.6 * ASSETS[:, 0] - 0.2 * YESTERDAY[:, 1], "linear", trailing=3)
    new = np.random.default_rng(2).normal(0, 0.01, (4, 50, 2))
    assert fit.returns(new) == pytest.approx(0.6 * new[:, 2:, 0] - 0.2 * new[:, 1:-1, 1])
    assert "R² 1.00 on the 179 after" in fit.summary()


@pytest.mark.parametrize(
    ("kind", "low", "high"),
    [("linear", -1, 0.1), ("gaussian-process", 0.95, 1), ("network", 0.6, 1)],
)
def test_only_the_flexible_kinds_learn_a_product_of_returns(kind, low, high):
    fit = fit_emulator(ASSETS[:, :1], CURVED, kind, trailing=2, layers=(16, 16, 16), rng=1)
    later = slice(fit.training_days, None)
    assert fit.r2_out_of_sample == pytest.approx(r2_score(fit.actual[later], fit.fitted[later]))
    assert low < fit.r2_out_of_sample <= high


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_learnt_from_later_days(kind):
    later = np.where(np.arange(200) < 110, 1, -3)
    first, second = (
        fit_emulator(ASSETS[:200] * k[:, None], CURVED[:200] * k, kind, training=0.5, rng=1)
        for k in (later, later**0)
    )
    assert first.returns(ASSETS) == pytest.approx(second.returns(ASSETS), abs=1e-12)


def test_a_network_has_no_bias_on_the_days_that_it_learnt_from():
    fit = fit_emulator(ASSETS, CURVED, "network", trailing=2, layers=(4,), rng=1)
    assert (fit.fitted - fit.actual)[: fit.training_days].mean() == pytest.approx(0, abs=1e-12)


def test_the_fast_prediction_is_scikit_learns():
    fit = fit_emulator(ASSETS, CURVED, trailing=2, training=0.3)
    expected = fit.scales[1] * fit.model.predict(_features(ASSETS / fit.scales[0], 2))
    assert fit.returns(ASSETS) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_emulator(ASSETS, CURVED, "forest"), "Choose from"),
        (lambda: fit_emulator(ASSETS, CURVED[1:]), "days that they share"),
        (lambda: fit_emulator(ASSETS, CURVED, training=0.999), "change training"),
        (lambda: fit_emulator(ASSETS, CURVED, "linear").returns(ASSETS[:, :1]), "2 assets"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_scikit_learn_is_imported_only_when_needed():
    code = "import sys, roughtail.annuities; print('sklearn' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
