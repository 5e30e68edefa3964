from dataclasses import asdict

import numpy as np
import pytest

from roughtail.processes import FractionalBrownianMotion
from roughtail.validation import configuration_grid, power_study, sampler, signature_test

ROUGH, LESS_ROUGH = (sampler(FractionalBrownianMotion(hurst)) for hurst in (0.1, 0.2))


def fixed(source):
    """The same paths at every call, so that a study can be redone by hand."""
    paths = source(60, np.random.default_rng(0))
    return lambda count, rng: paths[:count]


def test_shared_signatures_give_the_statistics_and_thresholds_of_single_tests():
    levers = configuration_grid(order=[2, 4], log_signature=[False, True], rescale=[False, True])
    levers += configuration_grid(order=[2, 3], normalise=True, transform="time-lead-lag")
    levers += configuration_grid(order=3, lowest_level=[1, 3])
    history, scenarios = fixed(ROUGH), fixed(LESS_ROUGH)
    study = power_study(history, scenarios, levers, [5, 20], n=40, repetitions=2, rng=1)
    x, pooled = history(20, None), scenarios(60, None)
    cases = [(asdict(c), m) for c in levers for m in (5, 20)]
    for (settings, m), row in zip(cases, study.itertuples(), strict=True):
        assert row.statistic == pytest.approx(
            signature_test(x[:m], pooled[20:], **settings).statistic
        )
        null = signature_test(pooled[20 - m : 20], pooled[20:], **settings, draws=50_000, rng=2)
        assert row.threshold == pytest.approx(null.threshold, rel=0.06)


def test_power_and_type_i_equal_a_plain_simulation_of_the_quadratic_variation():
    levers = configuration_grid(log_signature=True)
    row = power_study(ROUGH, LESS_ROUGH, levers, [10], n=200, level=0.05, rng=3).iloc[0]
    rng = np.random.default_rng(4)

    def areas(source, count):
        return (np.diff(source(2000 * count, rng)) ** 2).sum(axis=1).reshape(2000, count) / 2

    y = areas(LESS_ROUGH, 200)
    threshold = 2 * y.var() * (1 / 10 + 1 / 200) * (1.959964**2 - 1)
    for name, source in [("power", ROUGH), ("type_i", LESS_ROUGH)]:
        x = areas(source, 10)
        gaps = (x.mean(1) - y.mean(1)) ** 2 - x.var(1, ddof=1) / 10 - y.var(1, ddof=1) / 200
        assert row[name] == pytest.approx(np.mean(2 * gaps > threshold), abs=4 * row[f"{name}_se"])


def test_standard_errors_match_the_spread_between_studies():
    size = {"n": 40, "repetitions": 40, "calibrations": 4}
    rows = [
        power_study(ROUGH, LESS_ROUGH, configuration_grid(), [8], **size, rng=seed).iloc[0]
        for seed in range(40)
    ]
    claimed = np.sqrt(np.mean([row["power_se"] ** 2 for row in rows]))
    assert np.std([row["power"] for row in rows], ddof=1) == pytest.approx(claimed, rel=0.35)


def test_another_null_moves_the_threshold():
    study = {"sizes": [10], "n": 200, "repetitions": 2, "rng": 5}
    own, other = (
        power_study(ROUGH, LESS_ROUGH, configuration_grid(), **study, null=null)["threshold"][0]
        for null in (None, ROUGH)
    )
    assert other > 1.5 * own
