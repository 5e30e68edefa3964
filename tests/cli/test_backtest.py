"""``roughtail backtest``, on clean files and on every kind of bad one."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from roughtail.analyses.backtest import CLASSICAL, NETWORKS
from roughtail.analyses.backtest._inputs import maturities
from roughtail.cli import main
from roughtail.io import datasets
from roughtail.market_risk import catalogue
from roughtail.market_risk.backtesting import backtest

GUIDE = Path(__file__).parents[2] / "book" / "guides" / "backtest.md"
YIELDS = datasets.treasury().loc["2021-03":"2022", ["3m", "2y", "10y"]]
FORECASTS = len(YIELDS) - 252


@pytest.fixture
def run(roughtail):
    def run(frame, flags="--models phs", status=0, **layout):
        frame.to_csv("history.csv", **layout)
        line = f"backtest history.csv --paths 200 {flags}"
        return roughtail.refusal(line) if status else roughtail.json(line)

    return run


def column(result, name):
    return [row[name] for row in result["rows"]]


def test_the_rows_are_the_librarys(run):
    result = run(YIELDS, "--models PHS,garcht-ret --level 97.5% --loss rise --seed 4")
    models = {name: catalogue.model(name) for name in ("phs", "garcht-ret")}
    rows = backtest(YIELDS, models, level=0.975, loss="rise", paths=200, rng=4).rows()
    pd.testing.assert_frame_equal(pd.DataFrame(result["rows"]), rows)
    assert column(result, "days") == [FORECASTS] * 6
    assert (result["in_sample"], result["ranked_by"]) == (False, "pinball")
    assert (CLASSICAL, NETWORKS) == (catalogue.CLASSICAL, catalogue.NETWORKS)


def test_percent_basis_points_and_fractions_agree(run):
    percent = pd.DataFrame(run(YIELDS, "--models classical")["rows"])
    assert percent["model"].nunique() == 8
    for factor in (100, 0.01):
        other = pd.DataFrame(run((factor * YIELDS).round(6), "--models classical")["rows"])
        other[["mean_var", "mean_shortfall", "crps", "pinball"]] /= factor
        pd.testing.assert_frame_equal(other, percent, rtol=1e-6)


def test_a_price_file_gives_its_close_and_log_returns_are_differences_of_logs(run):
    close = np.exp(YIELDS["10y"])
    prices = pd.DataFrame({"High": close + 1, "Low": close - 1, "Close": close, "Volume": 5})
    result = run(prices, "--models phs --returns log")
    assert column(result, "series") == ["Close"]
    assert column(result, "crps") == pytest.approx(column(run(YIELDS[["10y"]]), "crps"))
    assert "--returns log" in run(prices)["warnings"][0]


@pytest.mark.parametrize("flags", ["--columns 10Y,3m", "--columns 10y 3m", "--column 4 --column 2"])
def test_columns_are_chosen_in_any_usual_way(run, flags):
    assert column(run(YIELDS, f"--models phs {flags}"), "series") == ["10y", "3m"]


def test_holidays_are_counted_and_change_nothing(run):
    with_holidays = YIELDS.asfreq("B")
    result = run(with_holidays, na_rep=".")
    assert result["rows"] == run(YIELDS)["rows"]
    assert f"Dropped {len(with_holidays) - len(YIELDS)} dates" in " ".join(result["notes"])


def test_a_holiday_in_one_market_drops_the_date(run):
    holed = YIELDS.copy()
    holed.iloc[[30, 300], 1] = np.nan
    result = run(holed)
    assert result["rows"] == run(holed.dropna())["rows"]
    assert "Dropped 2 dates with a value missing in '2y'" in result["warnings"][0]


def test_a_series_that_starts_late_does_not_shorten_the_others(run):
    late = YIELDS.assign(new=YIELDS["2y"][150:])
    result = run(late)
    assert result["rows"] == run(YIELDS)["rows"]
    assert "'new' lacks 150" in result["warnings"][0]
    assert column(run(late, "--models phs --columns new"), "days") == [FORECASTS - 150]


def test_the_change_across_a_gap_is_no_breach(run):
    gapped = pd.concat([YIELDS[:300], YIELDS[330:]])
    crashed = pd.concat([YIELDS[:300], YIELDS[330:] - 50])
    result = run(crashed)
    assert column(result, "breaches") == column(run(gapped), "breaches")
    assert column(result, "days") == [FORECASTS - 31] * 3
    assert "1 gap" in result["warnings"][0]


def test_repeated_weekends_and_weekly_dates_get_a_warning(run):
    assert "Nothing moves on" in run(YIELDS.asfreq("D").ffill())["warnings"][0]
    assert "weekly" in run(datasets.treasury()["2y"].resample("W").last())["warnings"][0]


def test_a_sticky_yield_is_not_taken_for_weekends(run):
    assert run(datasets.treasury().loc["2010":"2015", ["3m"]])["warnings"] == []


def test_given_profits_are_the_changes_and_are_noticed_otherwise(run):
    values = YIELDS[["10y"]]
    profits = values.diff().iloc[1:].round(2)
    given = run(profits, "--models phs,fhs --returns given")
    expected = pd.DataFrame(run(values, "--models phs,fhs")["rows"])
    pd.testing.assert_frame_equal(pd.DataFrame(given["rows"]), expected)
    assert given["warnings"] == []
    assert "use --returns given" in run(profits)["warnings"][0]


def test_a_series_that_outweighs_the_others_is_named(run):
    calm = datasets.treasury().loc["2021":"2022", ["3m", "10y"]]
    assert "'3m' carries" in run(calm, "--models phs,fhs")["warnings"][0]


def test_with_hardly_a_breach_expected_the_ranking_is_by_crps(run, roughtail):
    assert run(YIELDS[:300], "--models phs,fhs")["ranked_by"] == "crps"
    assert "best forecasts by CRPS" in roughtail("backtest history.csv --models phs,fhs")[1]


@pytest.mark.parametrize("flag", ["--in-sample", "--refit-every 5", "--maturities 1,2,3"])
def test_a_flag_that_no_model_uses_gets_a_warning(run, flag):
    result = run(YIELDS, f"--models phs {flag}")
    assert result["warnings"][0].startswith(f"{flag.split()[0]} changes nothing")
    assert not result["in_sample"]


def test_a_constant_series_is_left_out_or_refused(run):
    result = run(YIELDS.assign(peg=7.8))
    assert result["rows"] == run(YIELDS)["rows"]
    assert "1 constant or empty series: 'peg'" in result["warnings"][0]
    assert "'peg' never changes" in run(YIELDS.assign(peg=7.8), "--columns peg", status=2)


def test_an_empty_column_is_named(run):
    assert "Empty columns, not used: '4m'." in run(YIELDS.assign(**{"4m": np.nan}))["notes"]


def test_a_short_history_names_a_window_that_works(run):
    message = run(YIELDS[:200], status=2)
    assert "history.csv: a history of 200 days is too short" in message
    cure = re.search(r"--window \d+", message)[0]
    tested = column(run(YIELDS[:200], f"--models classical {cure}"), "days")
    assert tested == [99] * 3 * len(catalogue.CLASSICAL)
    for days in (1, 2, 30):
        assert "--window" not in run(YIELDS[:days], status=2)


@pytest.mark.parametrize("price", [-36.98, 0])
def test_a_price_without_a_logarithm_is_named(run, price):
    oil = (20 * YIELDS[["10y"]]).set_axis(["oil"], axis=1)
    oil.loc["2022-04-20"] = price
    message = run(oil, "--returns log", status=2)
    assert f"'oil' is {price} on 2022-04-20" in message and "--returns absolute" in message
    assert run(oil, "--models classical")["rows"]


def test_failed_fits_are_counted(run):
    pegged = YIELDS.copy()
    pegged.iloc[:260, 0] = 0.0
    result = run(pegged, "--models fhs,garch-ret")
    assert result["failed_fits"] == {"fhs": 0, "garch-ret": 9}
    assert "garch-ret: 9 daily fits failed" in result["warnings"][1]
    assert "'3m' is unchanged for 259 days" in result["warnings"][0]


def test_one_models_failure_loses_no_others_results(run, monkeypatch):
    def overflow(*given, **request):
        raise FloatingPointError("overflow")

    monkeypatch.setattr("roughtail.market_risk.rolling.RollingForecaster.sample", overflow)
    unnamed = YIELDS.set_axis(["a", "b", "c"], axis=1)
    result = run(unnamed, "--models garch,ns-vs,phs")
    assert result["rows"] == run(unnamed)["rows"]
    assert "overflow" in result["failures"]["garch"]
    assert "--maturities" in result["failures"]["ns-vs"]
    assert "No model could be tested" in run(unnamed, "--models garch", status=2)


def test_the_classical_models_run_without_torch(tmp_path):
    YIELDS.to_csv(tmp_path / "y.csv")
    script = f"""
import sys
class Absent:
    def find_spec(self, name, *rest):
        if name == "torch":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
from roughtail.cli import main
main(["backtest", {str(tmp_path / "y.csv")!r}, "--models", "all", "--paths", "100", "--json"])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert set(column(result, "model")) == set(catalogue.CLASSICAL)
    assert all("pip install torch" in result["failures"][name] for name in catalogue.NETWORKS)


def test_a_network_trains_on_the_first_half_unless_in_sample(run, monkeypatch):
    pytest.importorskip("torch")
    quick = catalogue.model("vae", effort=1e-6)
    monkeypatch.setattr(catalogue, "model", lambda name: quick)
    out, within = run(YIELDS, "--models vae"), run(YIELDS, "--models vae --in-sample")
    assert out["train"] == len(YIELDS) // 2
    assert column(out, "mean_var") != column(within, "mean_var")
    assert "overstates their accuracy" in within["warnings"][0]


def test_maturities_come_from_the_usual_names():
    names = ["3 Mo", "1.5 Month", "DGS6MO", "DGS10", "US 2Y", "30-year", "13 weeks", "SVENY05"]
    assert maturities(names, None) == [0.25, 0.125, 0.5, 10, 2, 30, 0.25, 5]
    assert maturities(["a", "b", "c"], "3m, 2, 10y") == [0.25, 2, 10]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--models egarch", "choose from phs"),
        ("--level 99", "write 0.99 or 99%"),
        ("--level 0.01", "such as 0.99"),
        ("--columns 7y", "'10y'"),
        ("--start 2030", "nothing between"),
        ("--train 100", "lower --window"),
        ("--horizon 100", "shorten --horizon"),
        ("--paths 1000000", "limit"),
        ("--models ns-vs --maturities 1,2", "one for each"),
        ("--in-sample --refit-every 5", "Drop it"),
    ],
)
def test_bad_flags_name_the_cure(run, flags, message):
    assert message in run(YIELDS, flags, status=2)


def test_a_level_beyond_the_scenarios_gets_a_warning(run):
    assert "Raise --window" in run(YIELDS, "--models phs --level 0.999")["warnings"][0]


def test_the_report_is_self_contained_and_keeps_text_as_text(run, tmp_path):
    hostile = YIELDS[["2y"]].set_axis(["<b>$\\x$</b>"], axis=1)
    run(hostile, f"--models phs,fhs --report {tmp_path / 'r.html'}")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 3
    assert "<b>" not in page and "&lt;b&gt;" in page and "SHA-256" in page


def test_the_guide_shows_what_the_code_does(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    space, checked = {}, 0
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL):
        if kind == "python":
            exec(text, space)
        elif kind == "bash":
            assert main(shlex.split(text)[1:]) == 0
        else:
            assert capsys.readouterr().out == text
            checked += 1
    assert checked == 3
