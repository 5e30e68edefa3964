"""The canaries of the contests of Ericson et al. (2024), and of their embeddings."""

from dataclasses import replace
from functools import cache

import pytest

from roughtail.market_risk import distances, embed
from roughtail.papers.ericson2024 import ranking_layouts, ranking_studies


def no_fault(patch):
    pass


def long_windows_counted_in_full(patch):
    table = distances.autocorrelation_table
    patch.setattr(
        distances,
        "autocorrelation_table",
        lambda *arguments, **keywords: table(*arguments, **keywords | {"counted_days": None}),
    )


def last_year_of_last_series_doubled(patch):
    dataset = ranking_studies.dataset

    def doubled(*arguments):
        levels = dataset(*arguments)
        levels.iloc[-251:, -1] *= 2
        return levels

    patch.setattr(ranking_studies, "dataset", doubled)


def window_shortened(patch):
    build = ranking_studies._contestant
    patch.setattr(ranking_studies, "_contestant", lambda *a: replace(build(*a), window=504))


def learning_rate_halved(patch):
    from roughtail.market_risk.neural._training import Descent

    rate = Descent.rate
    patch.setattr(Descent, "rate", lambda self, done: rate(self, done) / 2)


def paper_settings_ignored(patch):
    build = ranking_studies._contestant

    def default(name, data, tenors, settings):
        return build(name, data, tenors, {key: settings[key] for key in ("effort", "precision")})

    patch.setattr(ranking_studies, "_contestant", default)


@pytest.mark.parametrize(
    ("run", "model", "fault"),
    [
        ("simulated-classical", "phs", no_fault),
        ("simulated-classical", "phs", long_windows_counted_in_full),
        ("simulated-networks", "vae", learning_rate_halved),
        ("simulated-networks", "sig", paper_settings_ignored),
        ("simulated-networks", "cgan-fc", long_windows_counted_in_full),
        ("curves-classical", "phs", last_year_of_last_series_doubled),
        ("curves-repeats", "garcht-ret", window_shortened),
        ("curves-networks", "cwgan", learning_rate_halved),
        ("curves-networks", "cgan-lstm", paper_settings_ignored),
        ("curves-networks", "diffusion", learning_rate_halved),
        ("market-classical", "ar-ret", last_year_of_last_series_doubled),
        ("market-networks", "sig", learning_rate_halved),
        ("market-networks", "cgan-fc", paper_settings_ignored),
    ],
)
def test_a_contest_notices_a_fault_and_nothing_else(notices, run, model, fault):
    afresh = cache(ranking_studies._contest.__wrapped__)  # the fault cannot reach a cached cell

    def plant(patch, _):
        patch.setattr(ranking_studies, "_contest", afresh)
        fault(patch)

    assert notices(f"ericson2024/{run}", plant, model=model) == (fault is not no_fault)


@pytest.mark.parametrize(
    ("faulty", "change"), [("tsne", {"perplexity": 10}), ("umap", {"learning_rate": 1e-9})]
)
def test_the_embeddings_notice_a_fault_in_either_method(notices, faulty, change):
    def changed(real, synthetic, method, *, rng, settings):
        settings = settings | change if method == faulty else settings
        return embed(real, synthetic, method, rng=rng, settings=settings)

    def plant(patch, _):
        patch.setattr(ranking_layouts, "embed", changed)

    assert notices("ericson2024/embeddings", plant, method=faulty)
