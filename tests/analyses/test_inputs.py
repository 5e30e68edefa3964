"""Every form in which Python may hold an input gives the result of the plainest one."""

import datetime

import numpy as np
import pandas as pd
import pytest

import roughtail as rt
from roughtail._doubts import silenced
from roughtail.io import read_life_table, read_paths, read_series, read_triangle
from roughtail.reserving import Triangle

from .test_faces import MX, PAID, PATHS, PRICES, VARIANCE

pytestmark = pytest.mark.filterwarnings("error::roughtail.errors.RoughtailWarning")

LINES = rt.datasets.pennsylvania_national()
LONG = PAID.rename_axis(columns="development").stack().dropna().rename("paid")
MONTHLY = PRICES.resample("ME").last()
MONTH_ENDS = pd.date_range("2024-12-31", periods=13, freq="ME")
DATED_PATHS = PATHS.T.set_axis(MONTH_ENDS).rename_axis(columns=None)


@pytest.fixture(scope="module")
def cl():
    return pytest.importorskip("chainladder")


@pytest.mark.parametrize(
    "paid",
    [
        PAID.to_numpy(),
        [row[~np.isnan(row)] for row in PAID.to_numpy()],
        np.column_stack([np.arange(1988, 1998), PAID]),
        PAID.reset_index(),
        PAID.reset_index(drop=True),
        PAID.astype("Float64")[::-1],
        PAID.T,
        PAID.set_axis(pd.date_range("1988", periods=10, freq="YS")),
        pd.concat({"paid": PAID}, axis=1),
        LONG,
        LONG.reset_index().sample(frac=1, random_state=1),
        LONG.reset_index().to_dict("list"),
        Triangle.from_cumulative(PAID, developments=list("abcdefghij")),
        read_triangle(PAID),
    ],
)
def test_triangles(paid):
    expected = rt.reserving.chain_ladder(LINES["personal auto"]).reserves
    found = rt.reserve(paid)
    assert [3 * found.reserve, 3 * found.std_error] == pytest.approx(
        [expected.reserve, expected.std_error], rel=1e-12
    )


def test_several_lines_have_names_of_their_own():
    def names(*lines):
        return list(rt.reserve(*lines).to_frame().index.unique("line")[:-1])

    assert names(LINES) == names(list(LINES.values())) == names(*LINES.values()) == list(LINES)
    assert names({"a": PAID, "b": LONG}) == ["a", "b"]
    assert names(PAID, PAID.to_numpy()) == ["triangle 1", "triangle 2"]


def test_a_triangle_keeps_its_premiums():
    line = LINES["personal auto"]
    with_them, without = (
        rt.reserve(line, method="glm", refits=20, no_premiums=no).reserve for no in (False, True)
    )
    assert with_them == pytest.approx(103_515.7, abs=0.05) and without != with_them


@pytest.mark.parametrize(
    ("paid", "keywords", "advice"),
    [
        (silenced()(Triangle)(PAID), {}, "seldom fall.*Triangle.from_cumulative"),
        (PAID, {"incremental": True}, "seldom fall: check the keyword"),
        (PAID.drop("1990"), {}, "No row for 1 origin"),
        (PAID.rename({"1997": "latest"}), {"cumulative": True}, "Skipped 1 row below"),
        (LONG.rename("incurred"), {}, "add the case reserves"),
    ],
)
def test_a_doubtful_triangle_raises_a_warning(paid, keywords, advice):
    with pytest.warns(rt.RoughtailWarning, match=advice):
        rt.reserve(paid, **keywords)


@pytest.mark.parametrize(
    ("paid", "keywords", "message"),
    [
        (LONG.reset_index().to_numpy(float), {}, "no column names, and is no triangle"),
        (PAID.to_numpy()[0], {}, "is no triangle"),
        (np.ones((2, 3, 3)), {}, r"got shape \(2, 3, 3\)"),
        (PAID[:0], {}, "is empty"),
        (PAID.fillna(0), {}, "leave them empty"),
        (PAID.replace(PAID.iloc[2, 1], np.inf), {}, r"row 2 \(1990\), column '2'"),
        (LINES["personal auto"], {"cumulative": True}, "Leave out `cumulative`"),
    ],
)
def test_what_is_no_triangle_is_refused(paid, keywords, message):
    with pytest.raises(rt.InputError, match=message):
        rt.reserve(paid, **keywords)


def test_chainladders_triangles(cl):
    raa = cl.load_sample("raa")
    for form in (raa, raa.cum_to_incr(), raa.dev_to_val(), raa.to_frame()):
        assert rt.reserve(form).reserve == pytest.approx(52_135, abs=0.5)
    with pytest.raises(rt.InputError, match="says that its amounts are cumulative"):
        rt.reserve(raa, incremental=True)
    with pytest.raises(rt.InputError, match="a result of chainladder"):
        rt.reserve(raa.link_ratio)


@pytest.mark.parametrize(("name", "column"), [("genins", "values"), ("quarterly", "paid")])
def test_chainladders_reserve_is_ours(cl, name, column):
    triangle = cl.load_sample(name)
    expected = cl.Chainladder().fit(triangle[column]).ibnr_.sum()
    assert rt.reserve(triangle).reserve == pytest.approx(expected)


def test_chainladder_holds_a_zero_as_missing(cl):
    steps = LINES["personal auto"].to_frame()
    steps.iloc[[0, 3], [9, 2]] = [[0, 0], [np.nan, 0]]
    cells = steps.stack().dropna().rename("paid").rename_axis(["origin", "lag"]).reset_index()
    cells["valued"] = (cells["origin"].astype(int) + cells["lag"].astype(int) - 1).astype(str)
    theirs = cl.Triangle(cells, "origin", "valued", "paid", cumulative=False)
    assert rt.reserve(theirs).reserve == rt.reserve(steps).reserve


@pytest.mark.parametrize(
    "variance",
    [
        VARIANCE[::-1].rename(None),
        VARIANCE.tz_localize("Asia/Tokyo"),
        VARIANCE.to_period("D"),
        VARIANCE.set_axis(VARIANCE.index.date),
        VARIANCE.set_axis(VARIANCE.index.strftime("%d.%m.%Y")),
        VARIANCE.set_axis(VARIANCE.index.strftime("%Y%m%d").astype(int).rename(None)),
        VARIANCE.reset_index().sample(frac=1, random_state=1),
        VARIANCE.astype(object),
        VARIANCE.to_frame().T,
        VARIANCE.map(repr),
        read_series(VARIANCE),
    ],
)
def test_dated_series(variance):
    found = rt.hurst(variance, kind="variance", start=datetime.date(2010, 1, 4))
    pd.testing.assert_series_equal(
        found.data, VARIANCE[1:], check_exact=True, check_freq=False, check_names=False,
        check_index_type=False,
    )  # fmt: skip


@pytest.mark.parametrize("bare", [np.asarray, list, lambda x: x.reset_index(drop=True)])
def test_rows_without_dates_are_trading_days(bare):
    found = rt.hurst(bare(VARIANCE), kind="variance")
    assert found.hurst == rt.hurst(VARIANCE, kind="variance").hurst
    assert "placeholders" in found.notes[-1]
    tested, expected = (rt.backtest(x, models="phs") for x in (bare(PRICES), PRICES))
    assert tested.to_frame()["pinball"].item() == expected.to_frame()["pinball"].item()


def test_a_frames_columns_are_chosen_by_name_and_never_by_position():
    both = pd.DataFrame(np.column_stack([PRICES, VARIANCE]), VARIANCE.index)
    assert rt.hurst(both, kind="variance", column=1).data.tolist() == VARIANCE.tolist()
    with pytest.raises(rt.InputError, match="no column of numbers named '2'"):
        rt.hurst(both, kind="variance", column=2)
    tickers = pd.concat({"Close": both.set_axis(["A", "B"], axis=1)}, axis=1)
    assert read_series(tickers, "Close B").data.tolist() == VARIANCE.tolist()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (PRICES.to_frame().T.reset_index(drop=True), "dates across its columns"),
        (PRICES.set_axis([f"d{k}" for k in range(len(PRICES))]), "has no dates"),
        (pd.DataFrame({"day": range(len(PRICES)), "x": PRICES.to_numpy()}), "has no dates"),
        (pd.concat([PRICES, PRICES[:1] + 1]), "2010-01-01 is also on row 0"),
        (PRICES.replace(PRICES.iloc[3], np.inf), r"row 3 \(2010-01-06\), column 'index'"),
        (PRICES.astype(object).replace(PRICES.iloc[3], "?"), "'\\?' is not a finite number"),
        (PRICES.set_axis([pd.NaT, *PRICES.index[1:]]), "row 0.* is not a date"),
        (PRICES > 100, "found dates but no values"),
    ],
)
def test_a_faulty_series_is_refused(data, message):
    with pytest.raises(rt.InputError, match=message):
        rt.backtest(data, models="phs")


@pytest.mark.parametrize(
    "scenarios",
    [
        PATHS.to_numpy(),
        PATHS.to_numpy().T,
        np.column_stack([np.arange(1, 31), PATHS]),
        DATED_PATHS,
        DATED_PATHS.to_period("M"),
        DATED_PATHS.add_prefix("m"),
        DATED_PATHS.T,
        PATHS.rename_axis(columns="month").stack(),
        read_paths(PATHS),
    ],
)
def test_scenarios(scenarios):
    np.testing.assert_array_equal(rt.validate(MONTHLY, scenarios).scenarios, PATHS)


def test_yearly_scenarios_are_not_taken_as_monthly():
    for years in (pd.period_range("2025", periods=13, freq="Y"), range(2025, 2038)):
        with pytest.raises(rt.InputError, match="1 step a year"):
            rt.validate(MONTHLY, DATED_PATHS.set_axis(years))


def test_a_history_without_dates_is_cut_into_years():
    expected = rt.validate(MONTHLY, PATHS).history
    found = rt.validate(MONTHLY.to_numpy(), PATHS, history_steps_per_year=12)
    np.testing.assert_array_equal(found.history, expected)
    with pytest.warns(rt.RoughtailWarning, match="taken to be months.*`history_steps_per_year`"):
        rt.validate(PRICES.to_numpy(), PATHS)


def test_hursts_scenarios_go_into_validate():
    scenarios = rt.hurst(VARIANCE, kind="variance", paths=40).scenarios()
    np.testing.assert_array_equal(rt.validate(VARIANCE, scenarios).scenarios, scenarios)


@pytest.mark.parametrize(
    ("table", "measure"),
    [
        (MX.reset_index(), None),
        (MX.rename_axis(None), None),
        (MX.reindex(range(80)).to_numpy(), "mx"),
    ],
)
def test_life_tables(table, measure):
    assert read_life_table(table, measure=measure).force.dropna().to_dict() == MX.to_dict()


def test_a_life_table_that_was_read_goes_into_va_fee():
    table = rt.datasets.us_men_born_1920()
    found = rt.va_fee(table, v0=0.04, maturity=5, no_surrender=True)
    assert found.to_dict()["survival"] == pytest.approx(table.survivors(60, 65)[65], abs=0.002)
    with pytest.raises(rt.InputError, match="Give `year` to read_life_table"):
        rt.va_fee(table, year=2000)


BOOK = pd.DataFrame({"loading": [2, 1], "mean": [100, 60], "scale": [4, 6]}, ["A", "B"])


@pytest.mark.parametrize(
    "lines",
    [
        BOOK,
        BOOK.reset_index(names="line"),
        BOOK.to_dict("index"),
        BOOK.to_dict("list"),
        BOOK.reset_index(names="name").to_dict("records"),
        BOOK[["mean", "scale", "loading"]].to_numpy(),
        ["A=100,4,2", ("B", 60, 6, 1)],
        "book.csv",
    ],
)
def test_lines_of_business(roughtail, lines):
    BOOK.to_csv("book.csv")
    found = rt.allocate(lines, alpha=1.7, level="99%").to_frame()
    assert found["allocation"].round(1).tolist() == [155.9, 147.2]
    assert list(found.index) in (["A", "B"], ["Line 1", "Line 2"])


def test_one_line_of_business():
    forms = [BOOK.loc["A"], (100, 4, 2), "100,4,2", BOOK.loc["A"].to_dict()]
    assert len({rt.allocate(form, alpha=1.7, level=0.99).tce for form in forms}) == 1


def test_a_dict_of_products_may_hold_numpys_values_and_tuples():
    def mean(years, correlation, cap):
        assets = dict.fromkeys("ab", {"drift": 0.05, "volatility": 0.1})  # noqa: RUF024
        economy = {"paths": 20, "assets": assets, "correlation": correlation}
        products = ({"name": "p", "index": "b", **cap},)
        return rt.fia({"years": years, "economy": economy, "products": products}).yields["p"].mean()

    assert mean(np.int64(2), np.eye(2), {"cap": None}) == mean(2, 0, {})
