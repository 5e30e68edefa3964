"""A chart's size, its comparison with a stored one, and what the book's own charts say."""

import io
import json
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from roughtail.errors import InputError
from roughtail.io import datasets
from roughtail.papers import li2026
from roughtail.reproduction.charts import MIME, Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.chart import MOST_BYTES
from roughtail.reproduction.charts.compare import differences, specs

ROOT = Path(__file__).parents[2]
ROWS = pd.DataFrame({"k": [1, 1, 2, 2], "x": [2019, 2020] * 2, "y": [0.123455, 250.0, 1e-15, -3.5]})


def chart(rows=ROWS, title="A line", start=1):
    line = Marks("line", "rows", {"x": "x", "y": "y"}, where=chosen("k"))
    return Chart(
        {"rows": rows},
        [Control("k", "Case", {1: "one", 2: "two"}, start)],
        [Panel(title, Axis("x"), Axis("y"), [line])],
        Readout("rows", f"{chosen('k')} && datum.x == 2020", "It ends at {y:.1f}."),
    )


def changes(other):
    return list(differences(json.loads(json.dumps(chart().spec())), other.spec()))


def test_rounding_is_no_change_though_it_tips_a_digit():
    low, high = (ROWS.assign(y=ROWS["y"] + noise).pipe(chart).spec() for noise in (-1e-12, 1e-12))
    assert low != high
    assert list(differences(low, high)) == []


@pytest.mark.parametrize(
    ("other", "found"),
    [
        (chart(ROWS.assign(y=ROWS["y"] * [1.002, 1, 1, 1]).round(6)), "the column y"),
        (chart(ROWS.assign(y=ROWS["y"].to_numpy()[::-1])), "the column y"),
        (chart(ROWS.assign(y=[np.nan, *ROWS["y"][1:]])), "the column y"),
        (chart(ROWS.assign(x=ROWS["x"] + 1)), "the column x"),
        (chart(ROWS[:3]), "the shape"),
        (chart(title="Another"), "its layout"),
        (chart(start=2), "its layout"),
    ],
)
def test_a_change_is_noticed(other, found):
    (change,) = changes(other)
    assert change.startswith(found)


def test_too_much_data_and_an_unknown_start_are_refused():
    with pytest.raises(InputError, match="a page allows 300,000"):
        chart(pd.concat([ROWS] * 8000))
    with pytest.raises(InputError, match="starts at 3"):
        chart(start=3)


def test_without_the_books_tools_a_notebook_still_gets_the_chart(monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    assert list(chart()._repr_mimebundle_()) == [MIME]


def test_nbval_passes_rounding_and_fails_a_change_or_a_lost_chart(tmp_path):
    def cell(new):
        old = {MIME: chart().spec()}
        code = f"display({{{MIME!r}: {new.spec()!r}}}, raw=True)" if new else "pass"
        outputs = [nbformat.v4.new_output("display_data", old)]
        return nbformat.v4.new_code_cell(code, execution_count=1, outputs=outputs)

    scaled = [chart(ROWS.assign(y=ROWS["y"] * factor)) for factor in (1.0001, 1.01)]
    nbformat.write(
        nbformat.v4.new_notebook(cells=[*map(cell, [*scaled, None])]), tmp_path / "a.ipynb"
    )
    strict = ["-p", "roughtail.reproduction.nbval_strict", "--nbval", "--nbval-current-env"]
    command = [sys.executable, "-m", "pytest", "-q", *strict, "a.ipynb"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "2 failed, 1 passed" in printed
    assert "differs from the stored one in the column y of the table rows" in printed


def stored(chapter):
    notebook = json.loads((ROOT / "book" / f"{chapter}.ipynb").read_text(encoding="utf-8"))
    (spec,) = (s for cell in notebook["cells"] for s in specs(cell.get("outputs", [])))
    assert len(json.dumps(spec)) <= MOST_BYTES
    return {name: pd.read_csv(io.StringIO(text)) for name, text in spec["datasets"].items()}


def test_the_indices_chart_holds_statistics_and_no_series():
    tables = stored("rough-volatility/indices")
    assert {name: len(rows) for name, rows in tables.items()} == {"moments": 31 * 50, "indices": 31}
    assert tables["moments"]["measured"].between(0.005, 0.7).all()  # the axis hides none
    first = tables["moments"].query("lag == 1").set_index("symbol")
    signal = first["clean"] / first["measured"]
    assert signal["STI"] < signal["SPX"] / 2


def test_the_power_chart_bears_out_its_text():
    tables = stored("validation/combined")
    joint = tables["combined"].set_index(["pair", "years"])["joint"]
    own = tables["settings"].query("representation == 1 and features == 0 and order == 2")
    power = own.set_index(["pair", "transform", "years"])["power"].sort_index()
    late, inflation = 2, 9
    assert power[late, 0].max() < 0.05
    assert (power[late, 2] >= joint[late]).all()
    assert power[inflation, 2, 50] < joint[inflation, 50] / 2


def test_the_reserves_chart_counts_the_same_misses_as_the_backtest():
    tables = stored("reserving/intervals")
    rows = tables["forecasts"].dropna()
    inside = rows["paid"].between(rows["low"], rows["high"]).groupby(rows["case"]).mean()
    np.testing.assert_allclose(inside, tables["cases"]["inside"], atol=1e-4)
    assert len(rows) == (datasets.reserve_backtests()["status"] == "fitted").sum()
    personal = rows.query("decade == 1997 and line == 0 and method == 0")
    assert (personal["paid"] < personal["low"]).sum() > 3 * (
        personal["paid"] > personal["high"]
    ).sum()


def test_the_capital_chart_adds_up_and_is_normal_at_2():
    tables = stored("capital/allocation")
    totals = tables["totals"].set_index(["alpha", "level"])
    parts = tables["parts"].pivot_table("capital", ["alpha", "level"], "model", "sum")
    np.testing.assert_allclose(parts, totals[["normal", "stable"]], rtol=1e-4)
    np.testing.assert_allclose(totals.loc[2.0, "ratio"], 1)
    assert totals["stable"].max() < 50_000 and totals["normal"].min() > 30  # the axis


def test_the_yields_chart_loses_no_path():
    shares = stored("indexed-annuities/comparing")["bars"].groupby(["cap", "rate"])["share"].sum()
    np.testing.assert_allclose(shares, 1, atol=1e-6)


def test_the_fees_meet_table_4_only_at_the_corrected_values():
    fees = stored("variable-annuities/fee")["equities"]
    gaps = fees.groupby(["v0", "speed"])["gap"].first().sort_values()
    assert gaps.index[0] == tuple(li2026.CORRECTED.values())
    assert gaps.iloc[0] < 1 < gaps.iloc[1]
    steps = fees.assign(step=fees.groupby(["v0", "speed"])["fee"].diff()).dropna()
    assert (steps.query("v0 <= 0.0262")["step"] > 0).all()
    assert (steps.query("v0 >= 0.0721")["step"] < 0).all()


@pytest.mark.parametrize(("v0", "speed", "equity"), [(0.272, 0.1206, 0.0286), (0.01, 1.0, 0.45)])
def test_an_interpolated_fee_is_the_solved_one(v0, speed, equity):
    grid = pd.read_csv(ROOT / "data" / "results" / "li2026" / "fee-grid.csv")
    fee = grid.set_index(["v0", "speed", "equity", "mortality"])["fee"][v0, speed, equity, 0.95]
    solved = li2026.contract(v0, equity, 0.95, speed).fee_without_surrender()
    assert fee == pytest.approx(solved, rel=2e-5)


def test_the_var_chart_marks_just_the_days_above_the_line():
    tables = stored("market-risk/fair-ranking")
    days = tables["days"].set_index("day")
    counts = tables["counts"].query("period in ['2010-2019', '2020-2024']")
    for model, own in tables["breaches"].groupby("model"):
        assert set(days.index[days["rise"] > days[model]]) == set(own["day"])
        assert counts.query("model == @model")["breaches"].sum() == len(own)
