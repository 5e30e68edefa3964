import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config

from roughtail.errors import InputError
from roughtail.reproduction import LongRun, StaleResultError, long_runs
from roughtail.reproduction.publishing import provenance


def mean(rng, scale, count):
    return pd.DataFrame({"mean": [scale * rng.normal(size=count).mean()]})


def recomputed(run, monkeypatch, backend="sequential", prefix="work"):
    with monkeypatch.context() as patch, parallel_config(backend):
        patch.setenv(long_runs.RECOMPUTE, prefix)
        patch.setenv(long_runs.CHECKPOINTS, str(run.folder / "checkpoints"))
        return run.results()


@pytest.fixture
def run(tmp_path):
    grid = [{"scale": scale} for scale in (1, 2, 3)]
    return LongRun("work/study", mean, grid, {"count": 1000}, {"count": 3}, folder=tmp_path)


def test_results_are_stored_with_their_provenance(run, monkeypatch):
    with pytest.raises(StaleResultError, match="make full RUN=work/study"):
        run.results()
    fresh = recomputed(run, monkeypatch)
    pd.testing.assert_frame_equal(run.results(), fresh)
    pd.testing.assert_frame_equal(run.rerun(), fresh, rtol=1e-5)
    record = json.loads((run.folder / "work/study.json").read_text())
    assert record["definition"]["size"] == {"count": 1000}
    assert {"numpy", "python"} <= set(record["versions"])
    assert (fresh["mean"] / fresh["scale"]).nunique() == 3  # each cell has its own stream


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"size": {"count": 999}}, "parameters have changed"),
        ({"seed": 1}, "parameters have changed"),
        ({"function": lambda **given: mean(**given) * (1 + 1e-5)}, "canary has moved"),
    ],
)
def test_a_change_makes_the_result_stale(run, monkeypatch, change, reason):
    recomputed(run, monkeypatch)
    with pytest.raises(StaleResultError, match=reason):
        replace(run, **change).results()


@pytest.mark.parametrize("moved", [1, 2, 3])
def test_any_one_cell_that_moves_makes_the_result_stale(run, monkeypatch, moved):
    def changed(rng, scale, count):
        return mean(rng, scale, count) * (1 + 1e-5 * (scale == moved))

    recomputed(run, monkeypatch)
    with pytest.raises(StaleResultError, match="canary has moved"):
        replace(run, function=changed).results()


def test_a_refactoring_costs_nothing(run, monkeypatch):
    stored = recomputed(run, monkeypatch)
    refactored = replace(run, function=lambda **given: mean(**given) * (1 + 1e-9))
    pd.testing.assert_frame_equal(refactored.results(), stored)


def test_a_whole_name_selects_no_longer_one(run, monkeypatch):
    longer = replace(run, name="work/study-2")
    for each in (run, longer):
        recomputed(each, monkeypatch)
    stored = longer.results()
    # The canary does not see this change, so only a recomputation does.
    changed = replace(longer, function=lambda **given: mean(**given) + (given["count"] > 3))
    shutil.rmtree(run.folder / "checkpoints")
    pd.testing.assert_frame_equal(recomputed(changed, monkeypatch, prefix="work/study"), stored)
    assert not recomputed(changed, monkeypatch, prefix="work/stu").equals(stored)


def test_a_grid_may_come_from_numpy(run, monkeypatch):
    stored = recomputed(run, monkeypatch)
    same = replace(run, grid=[{"scale": scale} for scale in np.arange(1, 4)])
    pd.testing.assert_frame_equal(same.results(), stored)


def test_a_miswritten_run_names_the_cure(run):
    with pytest.raises(InputError, match="a dict for each cell"):
        replace(run, grid={"scale": [1, 2]})
    with pytest.raises(InputError, match="must return a DataFrame"):
        replace(run, function=lambda **given: 1.0).results()


def test_edited_results_are_refused(run, monkeypatch):
    recomputed(run, monkeypatch)
    (run.folder / "work/study.csv").write_text("scale,mean\n1,0.5\n")
    with pytest.raises(StaleResultError, match="not the ones that the run wrote"):
        run.results()


def test_the_number_of_workers_changes_nothing(run, monkeypatch):
    def local(rng, scale, count):  # sent to the workers by value, as a chapter's function is
        return pd.DataFrame({"mean": [scale * rng.normal(size=count).mean()]})

    side_by_side = replace(run, function=local, folder=run.folder / "other")
    pd.testing.assert_frame_equal(
        recomputed(side_by_side, monkeypatch, "loky"), recomputed(run, monkeypatch)
    )


def test_an_interrupted_run_resumes(run, monkeypatch):
    full_calls = []

    def fragile(rng, scale, count):
        if count == 1000:
            full_calls.append(scale)
            if full_calls == [1, 2, 3]:
                raise KeyboardInterrupt
        return mean(rng, scale, count)

    with pytest.raises(KeyboardInterrupt):
        recomputed(replace(run, function=fragile), monkeypatch)
    assert not (run.folder / "work/study.csv").exists()
    resumed = recomputed(replace(run, function=fragile), monkeypatch)
    assert full_calls == [1, 2, 3, 3]
    pd.testing.assert_frame_equal(resumed, run.rerun(), rtol=1e-5)


def test_a_reader_can_pick_a_cell_or_try_a_new_one(run):
    assert run.rerun(scale=2, count=5)["scale"].tolist() == [2]
    assert run.rerun(scale=7, count=5)["scale"].tolist() == [7]


def retired(run, monkeypatch, suffixes=(".json", ".canary.csv", ".csv")):
    """Computes the run, and retires these of its files."""
    results = recomputed(run, monkeypatch)
    place = run.folder / "retired" / "1.0.0" / "work"
    place.mkdir(parents=True)
    for suffix in suffixes:
        shutil.copy(run.folder / f"work/study{suffix}", place)
    return results


@pytest.mark.parametrize(
    "change", [{"size": {"count": 500}}, {"function": lambda **given: 2 * mean(**given)}]
)
def test_an_old_notebook_finds_its_retired_results(run, monkeypatch, change):
    old, successor = retired(run, monkeypatch), replace(run, **change)
    new = recomputed(successor, monkeypatch)
    assert not new.equals(old)
    pd.testing.assert_frame_equal(run.results(), old)
    pd.testing.assert_frame_equal(successor.results(), new)


def test_a_removed_run_answers_under_its_canary_and_is_on_no_list(run, monkeypatch):
    old = retired(run, monkeypatch)
    assert "work/study" in provenance.long_runs(run.folder)
    shutil.rmtree(run.folder / "work")
    assert "study" not in provenance.long_runs(run.folder)
    pd.testing.assert_frame_equal(run.results(), old)
    with pytest.raises(StaleResultError, match="canary has moved"):
        replace(run, function=lambda **given: 2 * mean(**given)).results()
    with pytest.raises(StaleResultError, match="parameters have changed"):
        replace(run, seed=1).results()


def test_a_retired_run_shares_the_present_results_until_they_are_replaced(run, monkeypatch):
    old = retired(run, monkeypatch, (".json", ".canary.csv"))
    own = run.folder / "retired/1.0.0/work/study.csv"
    for change, has_its_own in [({"canary": {"count": 4}}, False), ({"seed": 1}, True)]:
        recomputed(replace(run, **change), monkeypatch)
        assert own.is_file() == has_its_own
        pd.testing.assert_frame_equal(run.results(), old)
