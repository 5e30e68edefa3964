"""A fault planted in what each of Li and Lyu's long runs guards must move its canary."""

from dataclasses import replace

import numpy as np
import pytest

from roughtail.annuities import Scenarios, network, regression, stopping
from roughtail.papers.li2026 import fee_studies
from roughtail.processes import VolterraMortality, _heston_schemes


def one_scheme_starts_higher(implicit):
    def plant(patch, run):
        simulate = _heston_schemes.simulate

        def faulty(rng, own, model, *rest):
            simulate(rng, own, (model[0] * (1.01 if own == implicit else 1), *model[1:]), *rest)

        patch.setattr(_heston_schemes, "simulate", faulty)

    return plant


def a_heavier_kernel(patch, run):
    kernel = fee_studies.mean_kernel
    patch.setattr(fee_studies, "mean_kernel", lambda *arguments: 1.01 * kernel(*arguments))


def no_memory_in_mortality(patch, run):
    forces = VolterraMortality._forces
    patch.setattr(
        VolterraMortality, "_forces", lambda life, *rest: forces(replace(life, hurst=0.5), *rest)
    )


def a_regression_blind_to_its_features(patch, run):
    patch.setattr(regression, "_loadings", lambda features, *_: np.eye(features.shape[1])[0])


def no_hedge(patch, run):
    patch.setattr(stopping, "_hedge", lambda p, *_: (stopping._no_hedge, stopping._no_hedge(p)))


def shorter_steps_of_adam(patch, run):
    initialise = network._Trainer._initialise

    def faulty(trainer, inputs):
        initialise(trainer, inputs)
        trainer.adam.param_groups[0]["lr"] /= 2

    patch.setattr(network._Trainer, "_initialise", faulty)


def a_signature_cut_at_level_1(patch, run):
    periods = Scenarios.periods
    patch.setattr(
        Scenarios, "periods", lambda paths, fee, level, **how: periods(paths, fee, 1, **how)
    )


@pytest.mark.parametrize(
    ("name", "plant"),
    [
        ("step-bias", no_memory_in_mortality),
        ("misreadings", a_heavier_kernel),
        ("table-4", shorter_steps_of_adam),
        ("base-cases", a_signature_cut_at_level_1),
        ("base-cases", a_regression_blind_to_its_features),
        ("scheme-fees", one_scheme_starts_higher(implicit=True)),
        ("tuning", shorter_steps_of_adam),
        ("dates", no_hedge),
        ("steps", one_scheme_starts_higher(implicit=False)),
    ],
)
def test_the_canary_notices(notices, name, plant):
    assert notices(f"li2026/{name}", plant)
