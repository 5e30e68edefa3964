"""The sampled methods of ``reserve``, and each method's record in the backtests."""

import json
from html import escape
from pathlib import Path

import pandas as pd
import pytest

import roughtail as rt
from roughtail.analyses.reserve import RULES
from roughtail.analyses.reserve._record import track_record
from roughtail.cli import main
from roughtail.io import datasets
from roughtail.reserving import Peers, Triangle, blend, csr

COMMERCIAL = str(datasets.DATA / "pennsylvania_commercial_auto.csv")
LINE = datasets.pennsylvania_national()["commercial auto"]
METHODS = RULES["method"].words
short = pytest.mark.filterwarnings(
    "ignore::roughtail.errors.ConvergenceWarning", "ignore::roughtail.errors.RoughtailWarning"
)


def printed(capsys, *args):
    assert main(["reserve", *map(str, args)]) == 0
    return " ".join(capsys.readouterr().out.split())


@pytest.fixture
def companies(tmp_path):
    """Twenty companies' personal auto triangles, and one that has paid nothing."""
    table = datasets.cas_paid().loc["private_passenger_auto"]
    least = table["premium"].groupby("group").min()
    table = table.loc[least.index[least > 5000][:21]].copy()
    table.iloc[-10:, 1:] = 0
    table.to_csv(path := tmp_path / "companies.csv")
    return path, table


@pytest.mark.parametrize("method", [*METHODS, "pooled blend"])
def test_the_record_is_that_of_the_stored_runs(method):
    folder = datasets.DATA / "results" / "fleck2024"
    runs = ["reserving-backtest", "intervals-bootstraps"]
    if method not in ("glm", "cgmm", "stable"):
        # Mack's first decade is in both backtests, so this ties the two together.
        runs = [runs[0] if method == "chain-ladder" else "intervals-1997", "intervals-2007"]
    sentence, decades = track_record(method)
    for run, decade in zip(runs, decades, strict=True):
        rows = pd.read_csv(folder / f"{run}.csv")
        rows = rows.query("method == @method and status == 'fitted' and line != 'both'")
        inside = rows.eval("low <= paid <= high")
        assert (decade["triangles"], decade["inside_90"]) == (len(rows), inside.sum())
        assert decade["below_5"] + decade["above_95"] == (~inside).sum()
        assert f"{inside.mean():.0%} for {decade['origins']}" in sentence
    assert decade["above_99_5"] == rows.eval("paid > tail").sum()


def test_the_default_says_how_it_fared_in_every_form(capsys, tmp_path):
    result, (sentence, _) = rt.reserve(COMMERCIAL), track_record("chain-ladder")
    assert result.backtest == result.to_dict()["backtest"]["summary"] == sentence
    assert sentence in printed(capsys, COMMERCIAL) and escape(sentence) in result._repr_html_()
    assert not result.warnings and "diagnostics" not in result.to_dict()


@pytest.mark.parametrize("method", [csr, blend])
def test_the_command_gives_the_librarys_numbers(capsys, method):
    found = json.loads(printed(capsys, COMMERCIAL, "--method", method.__name__, "--json"))
    fit, chains = method(LINE, rng=0), found["diagnostics"]
    assert found["reserve"] == pytest.approx(fit.reserves.reserve)
    assert found["quantiles"]["0.995"] == pytest.approx(fit.quantile(0.995))
    assert chains["converged"] and chains["ess"] == pytest.approx(fit.diagnostics["ess"].min())
    assert found["backtest"]["summary"] == track_record(method.__name__)[0]
    assert ("peers" in found) == (method is blend) and not found["warnings"]


def test_chains_that_fail_say_so_in_every_form(tmp_path):
    with pytest.warns(rt.RoughtailWarning, match="did not converge.*`draws=80`"):
        result = rt.reserve(LINE, method="csr", draws=20)
    assert "--draws 80" in " ".join(result.summary().split())
    assert not result.to_dict()["diagnostics"]["converged"]
    page = result.report(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "The MCMC chains did not converge" in page and "sigma 10" in page
    assert escape(result.backtest) in page


@short
def test_each_group_gets_what_it_would_alone(companies, tmp_path):
    path, table = companies
    first, *_, last = table.index.unique("group")
    options = {"method": "csr", "draws": 50, "as_of": 1997}
    result = rt.reserve(path, by="group", where=[f"group={first}", f"group={last}"], **options)
    assert result[first].reserve == rt.reserve(path, where={"group": first}, **options).reserve
    assert "no ultimate to project to" in result.errors[str(last)]
    page = result.report(tmp_path / "page.html").read_text(encoding="utf-8")
    for text in (" ".join(result.summary().split()), page):
        assert "did not converge for 1 of 1 group" in text and "Backtest on US" in text


@short
def test_pooled_groups_are_each_others_peers(companies):
    path, table = companies
    result = rt.reserve(path, by="group", method="blend", pool=True, draws=10, as_of=1997)
    found, first = result.to_dict(), table.index[0][0]
    assert found["peers"]["count"] == 20 and "Learnt from 20 triangles" in result.summary()
    assert found["backtest"]["summary"] == track_record("pooled blend")[0]
    line = Triangle.from_cumulative(table.loc[first].iloc[:, 1:], table.loc[first]["premium"])
    alone = blend(line.upper(), Peers(**found["peers"]), draws=10, rng=0)
    assert result[first].reserve == pytest.approx(alone.reserves.reserve)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"draws": 100}, "`draws` does not apply to chain-ladder"),
        ({"method": "csr", "refits": 100}, "`refits` does not apply to csr"),
        ({"method": "csr", "draws": 10**6}, "too many"),
        ({"method": "blend", "pool": True}, "needs `method='blend'` and `by`"),
        ({"method": "csr", "pool": True, "by": "group"}, "needs `method='blend'` and `by`"),
    ],
)
def test_keywords_that_do_not_fit_are_refused(keywords, message):
    with pytest.raises(rt.InputError, match=message):
        rt.reserve(LINE, **keywords)


def test_the_guide_shows_the_defaults_record():
    guide = Path(__file__).parents[2] / "book" / "guides" / "reserve.md"
    assert track_record("chain-ladder")[0] in " ".join(guide.read_text(encoding="utf-8").split())
