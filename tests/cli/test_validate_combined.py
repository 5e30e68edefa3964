"""``roughtail validate``: the combined test, several variables, returns, and later years."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import roughtail as rt
from roughtail.analyses import validate
from roughtail.io import read_paths
from roughtail.io.scenarios._returns import VALUES
from roughtail.processes import BlackScholes
from roughtail.validation import combined_test, signature_test, yearly_paths

CASES = Path(__file__).parents[1] / "io" / "cases"
NAMES = ["SP500", "CPI"]
# A single test at a cheap setting, for what does not concern the combined one.
SINGLE = {"log_signature": True}
pytestmark = pytest.mark.filterwarnings("error::roughtail.errors.RoughtailWarning")


def economy(paths, steps=12, correlation=0.0, seed=1):
    """Equity and a price index, as (paths, points, 2)."""
    a, b = np.random.default_rng(seed).normal(size=(2, paths, steps))
    moves = np.stack(
        [0.04 * a, 0.002 + 0.003 * (correlation * a + (1 - correlation**2) ** 0.5 * b)], 2
    )
    return 100 * np.exp(np.concatenate([np.zeros((paths, 1, 2)), moves], axis=1).cumsum(axis=1))


HISTORY = pd.DataFrame(
    economy(1, 480, seed=2)[0],
    pd.date_range("1980-12-31", periods=481, freq="ME", name="date"),
    NAMES,
)
EQUITY, PATHS = HISTORY["SP500"], economy(60)


def long(x, names=NAMES):
    index = pd.MultiIndex.from_product(
        [range(1, len(x) + 1), range(x.shape[1])], names=["Trial", "Month"]
    )
    return pd.DataFrame(x.reshape(-1, 2), index, names)


def stacked(x):
    return long(x).rename_axis(columns="Variable").stack().rename("Value")


def headed(frame, form):
    return frame.set_axis([form.format(*label) for label in frame.columns], axis=1)


LAYOUTS = {
    "long, a column each": long,
    "long, a row each": stacked,
    "long, shuffled": lambda x: stacked(x).sample(frac=1, random_state=1),
    "a row for each path and variable": lambda x: stacked(x).unstack("Month"),
    "the same, shuffled": lambda x: stacked(x).unstack("Month").sample(frac=1, random_state=1),
    "a row for each time and variable": lambda x: stacked(x).unstack("Trial").add_prefix("Trial "),
    "a row for each path": lambda x: headed(long(x).unstack("Month"), "{}_{}"),
    "the same, by month": lambda x: headed(stacked(x).unstack(["Month", "Variable"]), "m{} {}"),
    "a row for each time": lambda x: headed(long(x).unstack("Trial"), "{} (sim {})"),
}


def assert_same_paths(found, expected):
    by_end = [x[np.argsort(x[:, -1, 0])] for x in (found, expected)]
    np.testing.assert_allclose(*by_end, rtol=1e-12)


def test_both_tests_run_by_default_and_the_single_one_keeps_its_keys(roughtail):
    late = BlackScholes(0.01, (0, 0.2)).simulate(200, 12, rng=1)
    EQUITY.to_csv("h.csv")
    np.savetxt("s.csv", late, delimiter=",")
    found = roughtail.json("validate h.csv s.csv --seed 3")
    single = signature_test(yearly_paths(EQUITY), late, representation="log", rng=3)
    both = combined_test(yearly_paths(EQUITY), late, rng=3)
    assert (found["p_value"], found["rejected"]) == (single.p_value, False)
    assert [found["combined"][k] for k in ("p_value", "rejected", "agrees")] == [
        both.p_value,
        True,
        False,
    ]
    assert [row["term"] for row in found["combined"]["settings"]] == list(
        both.to_frame().query("rejected")["term"]
    )
    assert "--combined" in found["warnings"][0]

    text = roughtail("validate h.csv s.csv --report r.html")[1]
    assert text.index("Combined test of") < text.index("Signature test of") < text.index("disagree")
    page = Path("r.html").read_text(encoding="utf-8")
    assert 'class="verdict alarm">The two tests disagree' in page
    assert page.index("The combined test<") < page.index("The single test<")

    decided = roughtail.json("validate h.csv s.csv --seed 3 --combined")
    assert decided == found | {"rejected": True, "warnings": []}


@pytest.mark.parametrize(
    "setting",
    [{"representation": "log"}, {"transform": "time"}, {"order": 3}, SINGLE, {"rescale": True}],
)
def test_a_setting_asks_for_the_single_test_alone(setting):
    result = rt.validate(EQUITY, PATHS[:, :, 0], **setting)
    assert result.combined is None and "combined" not in result.to_dict()


def test_the_combined_test_of_one_representation():
    result = rt.validate(EQUITY, PATHS[:, :, 0], representation="log-returns", combined=True)
    assert {c.representation for c in result.combined.configurations} == {"log-returns"}
    assert result.to_frame().at[0, "combined_p_value"] == result.combined.p_value
    assert "by the combined test" in result._repr_html_()


def test_daily_files_are_also_tested_on_realized_volatility():
    days = pd.bdate_range("2010-12-31", "2020-12-31")
    history = pd.Series(economy(1, len(days) - 1)[0, :, 0], days)
    daily = economy(40, 252, seed=3)[:, :, 0]
    both = rt.validate(history, daily, steps_per_year=252, combined=True).combined
    alone = rt.validate(history, daily, steps_per_year=252, representation="realized-vol").test
    assert len(both.configurations) == 144
    assert both.drivers(alone.configuration)["contribution"].sum() == pytest.approx(alone.statistic)


def test_values_too_large_for_order_4_still_get_the_single_test():
    with pytest.warns(rt.RoughtailWarning, match="combined test could not be run.*overflows"):
        assert rt.validate(1e20 * (EQUITY - 100), 1e20 * (PATHS[:, :, 0] - 100)).combined is None


def test_a_wrong_correlation_between_equity_and_inflation_is_caught(roughtail):
    HISTORY.to_csv("h.csv")
    long(economy(150, correlation=0.6)).to_csv("wrong.csv")
    long(economy(150)).to_csv("right.csv")
    line = "validate h.csv {}.csv --combined --columns SP500,CPI"
    found = roughtail.json(line.format("wrong") + " --report r.html")
    assert found["rejected"] and found["columns"] == NAMES
    assert found["combined"]["settings"][0]["measures"] == "how series 1 and 2 move together"
    assert "One-year paths of CPI" in Path("r.html").read_text(encoding="utf-8")
    assert not roughtail.json(line.format("right"))["rejected"]
    for name in NAMES:
        alone = f"validate h.csv wrong.csv --combined --column {name} --scenario-column {name}"
        assert not roughtail.json(alone)["rejected"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_several_variables(tmp_path, layout):
    frame, path = LAYOUTS[layout](PATHS), tmp_path / "s.csv"
    frame.to_csv(path)
    for given in (path, frame):
        result = rt.validate(HISTORY, given, columns=NAMES, **SINGLE)
        assert_same_paths(result.scenarios, PATHS)
        with pytest.raises(rt.InputError, match=r"several variables.*`scenario_column`"):
            rt.validate(EQUITY, given)
    np.testing.assert_array_equal(result.history[:, :, 1], yearly_paths(HISTORY["CPI"]))


def test_other_names_sheets_positions_and_arrays(tmp_path):
    def scenarios(history, given, **options):
        return rt.validate(history, given, **{"columns": NAMES} | options, **SINGLE).scenarios

    HISTORY.to_csv(tmp_path / "h.csv")
    with pd.ExcelWriter(tmp_path / "s.xlsx") as book:
        long(PATHS)["CPI"].unstack()[::-1].to_excel(book, sheet_name="Prices")
        long(PATHS)["SP500"].unstack().to_excel(book, sheet_name="Shares")
    for found in [
        scenarios(HISTORY, long(PATHS, ["EQ", "INF"]), scenario_columns=["EQ", "INF"]),
        scenarios(HISTORY, tmp_path / "s.xlsx", scenario_sheets="Shares,Prices"),
        scenarios(tmp_path / "h.csv", long(PATHS), columns=[2, 3]),
        scenarios(economy(9, seed=3), PATHS),
    ]:
        assert_same_paths(found, PATHS)


def test_variables_are_cut_into_the_same_years():
    history = HISTORY.copy()
    history.iloc[:5, 1] = history.iloc[100, 0] = np.nan
    with pytest.raises(rt.InputError, match=r"'SP500'.*gap"):
        rt.validate(history, PATHS, columns=NAMES)
    found = rt.validate(history, PATHS, columns=NAMES, drop_incomplete=True, **SINGLE).history
    whole = np.stack([yearly_paths(HISTORY[name][5:]) for name in NAMES], axis=2)
    np.testing.assert_array_equal(found, np.delete(whole, 7, axis=0))


def test_a_rate_beside_an_index_enters_as_it_is():
    years, paths = economy(40, seed=2), economy(200, correlation=0.7)
    for x in (years, paths):
        x[:, :, 1] = np.log(x[:, :, 1] / 100)
    years[:, :, 0] *= 40  # the index's level must not count
    result = rt.validate(years, paths, columns=["equity", "rate"], combined=True)
    assert set(result.combined.to_frame().query("rejected")["measures"]) == {
        "how series 1 and 2 move together"
    }
    assert "files' units" in result.plot(variable="rate").get_ylabel()


@pytest.mark.parametrize(
    ("scenarios", "options", "message"),
    [
        (PATHS, {"combined": True, "vote": True}, "cannot both decide"),
        (PATHS, {"column": "CPI"}, "`column` is for one variable"),
        (PATHS, {"columns": ["CPI"]}, "two names or more"),
        (PATHS, {"columns": "CPI,cpi"}, "same name twice"),
        (PATHS, {"scenario_columns": "A,B,C"}, "one name for each"),
        (PATHS, {"columns": "CPI,GDP"}, "named 'GDP'. Choose with `columns`"),
        (PATHS[:, :, :1], {}, "shape \\(paths, points, variables\\)"),
        (PATHS[:, :, 0], {}, "one variable.*names each row's variable"),
        (long(PATHS, ["EQ", "INF"]), {}, "named 'SP500'. Choose with `scenario_columns`"),
        (stacked(PATHS).unstack("Month")[1:], {}, "have 59 paths of 13 points and 60"),
        (stacked(PATHS).unstack("Month")[1:-1], {}, "different paths: only the first has '60'"),
        (PATHS, {"year": 2}, "has 1 whole year.*`year=2` is beyond its end"),
        (PATHS, {"year": 0}, "`year`"),
        (
            PATHS,
            {"scenario_values": "growth"},
            "implausible for growth.*`scenario_values='levels'`",
        ),
        (PATHS - 100, {"scenario_values": "returns"}, "loss of everything.*divide them by 100"),
        (PATHS / 100 - 1, {"scenario_values": "growth"}, "`scenario_values='returns'`"),
    ],
)
def test_refusals(scenarios, options, message):
    with pytest.raises(rt.InputError, match=message):
        rt.validate(HISTORY, scenarios, **{"columns": NAMES} | options)


def test_growth_factors_are_doubted_and_the_advice_works(roughtail):
    for name in ("history", "scen_right", "scen_gross_returns"):
        shutil.copy(CASES / f"{name}.csv", ".")
    line = "validate history.csv {}.csv --log-signature"
    (warning,) = roughtail.json(line.format("scen_gross_returns"))["warnings"]
    assert "--scenario-values growth" in warning
    right = roughtail.json(line.format("scen_right"))
    found = roughtail.json(line.format("scen_gross_returns") + " --scenario-values growth")
    assert found["p_value"] == pytest.approx(right["p_value"], abs=0.01)  # the files are rounded
    assert found["statistic"] == pytest.approx(right["statistic"], rel=1e-3)
    assert round(right["p_value"], 2) == 0.98
    assert found["warnings"] == right["warnings"] == []
    assert (
        roughtail.json(line.format("scen_gross_returns") + " --scenario-values levels")["warnings"]
        == []
    )


@pytest.mark.parametrize("kind", ["returns", "growth"])
@pytest.mark.parametrize("channel", [0, 1])
def test_returns_in_each_form(kind, channel):
    levels, history = economy(60, 24)[:, :, channel], HISTORY.iloc[:, channel]
    steps = pd.DataFrame(levels).pct_change(axis=1).rename_axis(columns="month") + (
        kind == "growth"
    )
    dated = steps.T[1:].set_axis(pd.date_range("2025-01-31", periods=24, freq="ME"))
    marked = steps.fillna(float(kind == "growth")).to_numpy()
    for given in (steps, steps.fillna(100), steps.loc[:, 1:], dated, marked, marked[:, 1:]):
        options = {"layout": "rows"} if isinstance(given, np.ndarray) else {}
        found = rt.validate(history, given, scenario_values=kind, **options, **SINGLE)
        np.testing.assert_allclose(found.scenarios, levels[:, :13] / 100)
    for given in (marked, marked[:, 1:]):
        with pytest.warns(rt.RoughtailWarning) as said:
            rt.validate(history, given, layout="rows", **SINGLE)
        assert any(f"Pass `scenario_values='{kind}'`" in str(w.message) for w in said)
    with pytest.raises(rt.InputError, match=f"12 points.*`scenario_values='{kind}'`"):
        rt.validate(history, marked[:, 1:13])


def test_calendar_years_are_not_months(roughtail):
    shutil.copy(CASES / "history.csv", ".")
    shutil.copy(CASES / "scen_calendar_years.csv", "s.csv")
    assert "1 step a year" in roughtail.refusal("validate history.csv s.csv")
    years = pd.read_csv("s.csv", index_col=0)
    for text in [
        years.to_csv(index=False),
        years.rename_axis(None).to_csv(),
        years.add_prefix("CY").to_csv(),
        years.T.add_prefix("path ").to_csv(index_label="period"),
        years.rename_axis(columns="time").stack().rename("value").to_csv(),
    ]:
        Path("s.csv").write_text(text)
        read = read_paths("s.csv")
        assert read.steps_per_year == 1
        np.testing.assert_array_equal(read.data, years)


def test_a_later_year():
    monthly, daily = economy(30, 40)[:, :, 0], economy(30, 800)[:, :, 0]
    found = rt.validate(EQUITY, monthly, year=3, **SINGLE)
    np.testing.assert_array_equal(found.scenarios, monthly[:, 24:37])
    assert "Only year 3 is used: steps 24 to 36." in found.summary()
    found = rt.validate(EQUITY, daily, year=2, steps_per_year=252, **SINGLE)
    np.testing.assert_array_equal(found.scenarios, daily[:, 252:505:21])
    dated = pd.DataFrame(daily.T, pd.bdate_range("2024-12-31", periods=801))
    found = rt.validate(EQUITY, dated, year=3, **SINGLE)
    np.testing.assert_array_equal(found.scenarios, dated.resample("ME").last()[24:37].T)
    with pytest.raises(rt.InputError, match="3 whole years"):
        rt.validate(EQUITY, dated, year=4)


def test_the_choices_are_the_readers():
    assert validate.VALUES == VALUES
