"""``roughtail fia``, against closed forms and histories whose answer is known."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from roughtail.annuities import Crediting, RiskControl
from roughtail.cli import main
from roughtail.io.datasets import DATA

GUIDE = (Path(__file__).parents[2] / "book" / "guides" / "fia.md").read_text(encoding="utf-8")
WORKED = (DATA / "examples" / "products.toml").read_text(encoding="utf-8")
SMALL = WORKED.replace("10_000", "50")
DAYS = pd.bdate_range("2010-01-01", "2015-12-31")
MOVES = np.random.default_rng(1).normal(3e-4, 0.01, len(DAYS))
PRICES = pd.DataFrame({"Close": 100 * np.exp(MOVES.cumsum())}, DAYS.rename("Date"))
PAST = """
years = 2
economy = { model = "history", file = "prices.csv" }
indices.calm = { assets = "close", target = 0.1 }
products = [{ name = "a", index = "Close", cap = 0.07 }, { name = "b", index = "calm" }]
"""
PLAIN = PAST.replace('"calm"', '"close"')


@pytest.fixture
def fia(roughtail):
    def fia(text, flags="", prices=PRICES, encoding="utf-8"):
        Path("products.toml").write_text(text, encoding=encoding)
        prices.to_csv("prices.csv")
        status, out, err = roughtail(f"fia products.toml {flags}")
        if status:
            assert (status, out, err.count("\n")) == (2, "", 1)
            return err
        return json.loads(out) if "--json" in flags else out

    return fia


def test_a_one_year_product_earns_a_share_of_a_call(fia):
    text = """
    years = 1
    economy.assets.shares = { drift = 0.08, volatility = "16%" }
    products = [{ name = "a", index = "shares", participation = 0.55 },
                { name = "b", index = "shares", participation = "50%" }]
    """
    result, d = fia(text, "--json"), 0.08 / 0.16 + 0.08
    call = np.exp(0.08) * stats.norm.cdf(d) - stats.norm.cdf(d - 0.16)
    a = result["products"][0]
    assert a["mean"] == pytest.approx(0.55 * call, abs=3 * a["std_error"])
    assert result["outperformance"]["a"]["b"] == pytest.approx(stats.norm.cdf(d - 0.16), abs=0.015)
    assert result["outperformance"]["b"]["a"] == 0


def test_the_guide_shows_what_the_worked_file_gives(fia, capsys):
    assert main(["fia", "--example"]) == 0
    assert fia(capsys.readouterr().out) in GUIDE


def test_the_guides_other_economies_run(fia):
    rough, history = re.findall(r"```toml\n(.*?)```", GUIDE, re.S)
    assert fia(rough.replace("10_000", "50"), "--json --report r.html")["scenarios"] == 50
    assert "vol_of_vol" in Path("r.html").read_text(encoding="utf-8")
    assert fia(history, "--json --report r.html")["products"][0]["std_error"] > 0


def test_scenarios_depend_on_the_seed_but_not_on_the_encoding_or_other_products(fia):
    first = fia(SMALL, "--json")["products"][0]
    assert fia(SMALL.split('[[products]]\nname = "Risk')[0], "--json")["products"] == [first]
    for encoding in ("utf-16", "utf-8-sig", "cp1252"):
        assert fia(f"# é\n{SMALL}", "--json", encoding=encoding)["products"][0] == first
    assert fia(SMALL, "--json --seed 1")["products"][0] != first


def test_windows_of_history_agree_with_month_end_levels(fia):
    calm = (1 + RiskControl(0.1).returns(PRICES["Close"].pct_change().dropna())).cumprod()
    calm[DAYS[40]] = 1
    result = fia(PAST, "--json")
    pairs = zip(
        [PRICES["Close"][DAYS[40] :], calm], [Crediting(cap=0.07), Crediting()], strict=True
    )
    for (levels, crediting), product in zip(pairs, result["products"], strict=True):
        annual = levels.sort_index().resample("ME").last().pct_change(12)
        windows = pd.concat([annual.shift(12), annual], axis=1).dropna()
        assert product["mean"] == pytest.approx(crediting.yields(windows).mean())
        assert product["std_error"] is None
    assert "only 2 separate" in result["warnings"][0]


def test_monthly_and_daily_prices_agree_and_a_part_month_is_left_out(fia):
    monthly = fia(PLAIN, "--json", PRICES[:"2015-11"].resample("MS").last())
    daily = fia(PLAIN, "--json", PRICES[:"2015-12-15"])
    assert monthly["products"][0]["mean"] == pytest.approx(daily["products"][0]["mean"])
    assert "Left out 2015-12" in daily["notes"][-1]


def test_resampled_products_meet_the_same_months(fia):
    result = fia(PLAIN.replace('"history"', '"history", method = "resample"'), "--json")
    assert result["outperformance"]["a"]["b"] == 0 < result["outperformance"]["b"]["a"]


def test_a_cash_account_is_the_same_as_its_rate(fia):
    prices = PRICES.assign(Bills=1.03 ** ((DAYS - DAYS[0]).days / 365.25))
    means = [
        fia(PAST.replace('"history"', f'"history", {cash}'), "--json", prices)["products"][1][
            "mean"
        ]
        for cash in ("cash = 0.03", 'cash_account = "bills"', "cash = 0")
    ]
    assert means[0] == pytest.approx(means[1]) and means[0] > means[2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("participation =", "particpation =", "'Risk control': unknown key.*'participation'"),
        ("years =", "colour =", "unknown key 'colour'. Choose from"),
        ('"55%"', "55", 'participation = 55 would be 5,500%. Write 0.55 or "55%"'),
        ('"55%"', "5.5", 'participation = 5.5 would be 550%. Write 0.055 or "5.5%".*"550%"'),
        ('"1%"', "0.5", 'spread = 0.5 would be 50%. Write 0.005 or "0.5%".*"50%"'),
        ('"2%"', "0.5", 'cash = 0.5 would be 50%. Write 0.005 or "0.5%".*"50%"'),
        ("lag = 3", "fee = 0.5", 'fee = 0.5 would be 50%. Write 0.005 or "0.5%".*"50%"'),
        ('buffer = "10%"', 'buffer = "-10%"', "Drop the minus sign, for a buffer of 10%"),
        ('"7.75%"', "7.75", "'Capped': cap = 7.75 would be"),
        ('"16%"', "16", "asset 'equities': volatility = 16"),
        ('"7.75%"', "7.75%", "not valid TOML.*line"),
        ('"7.75%"', "nan", "must be a rate"),
        ('"7.75%"', "true", "must be a rate"),
        ('"7.75%"', '"2%"\nfloor = "3%"', r"'Capped': cap \(2%\) is below floor \(3%\)"),
        ('"7.75%"', '"9%"\nterm = 3', "does not divide"),
        ("0.1]", "0.5]", "mirror"),
        ("-0.2", "-0.99", r"\[economy\]: correlation is not positive semi-definite"),
        ("[1.0, -0.2, 0.1]", '[1.0, "x", 0.1]', "list of numbers"),
        ('index = "equities-10"', 'index = "equities10"', "Did you mean 'equities-10'"),
        ('assets = "equities"', 'assets = "oil"', "unknown asset 'oil'"),
        ('target = "10%"', "", "Add a target"),
        ("lag = 3", "lag = 0", "index 'equities-10': lag must be"),
        ("[20, 40]", "[20, 40000]", "looks back"),
        ('"Buffered"', '"Capped"', "name of its own"),
        ('name = "Capped"', "", "product 1: name is missing"),
        ("paths = 50", "paths = 1_000_000_000", "from 10 to 200,000"),
        ('"gbm"', '"heston"', "unknown model"),
    ],
)
def test_a_fault_in_the_file_gets_one_clear_error(fia, old, new, message):
    assert re.search(f"products.toml.*{message}", fia(SMALL.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "prices", "message"),
    [
        (PAST, PRICES.resample("ME").last(), "measures daily volatility"),
        (PAST, PRICES[:400], "longer history"),
        (PAST, PRICES[:30], "index 'calm'.*at least 41"),
        (PAST, PRICES.pct_change(), "not its returns"),
        (PAST, PRICES.drop(PRICES.loc["2012-03"].index), "no prices for 2012-03"),
        (PAST.replace('"Close"', '"Open"'), PRICES, "Open"),
    ],
)
def test_a_fault_in_the_history_gets_one_clear_error(fia, text, prices, message):
    assert re.search(f"prices.csv.*{message}", fia(text, prices=prices))


def test_the_report_keeps_names_as_text_and_spares_the_inputs(fia):
    fia(SMALL.replace("Capped", "<b>$5 & $_</b>"), "--report out.html")
    page = Path("out.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$5 &amp;" in page and "<b>" not in page and page.count("<img") == 2
    assert "would overwrite an input" in fia(PAST, "--report prices.csv")


def test_a_large_rate_is_taken_as_a_percentage_in_quotes(fia):
    text = SMALL.replace('"55%"', '"550%"').replace('"1%"', '"50%"')
    products = fia(text, "--json")["products"]
    assert (products[1]["participation"], products[2]["spread"]) == (5.5, 0.5)


@pytest.mark.parametrize(
    ("last", "factor", "message"),
    [
        ("2013-05-15", 100, r"moves by \+[\d,]{5,}% on 2013-05-15.*first of 2 such"),
        (None, 0.1, "moves by -90% on 2013-05-15"),
    ],
)
def test_a_slip_or_a_split_in_the_history_gets_a_warning(fia, last, factor, message):
    prices = PRICES.copy()
    prices.loc["2013-05-15":last] *= factor
    jump, overlap = fia(PAST, "--json", prices)["warnings"]
    assert re.search(message, jump) and [overlap] == fia(PAST, "--json")["warnings"]


@pytest.mark.parametrize("copies", [1, 40])
def test_prices_in_place_of_products_are_told_where_to_go(tmp_path, capsys, copies):
    file = tmp_path / "h.csv"
    file.write_text(PRICES.to_csv() * copies, encoding="utf-8")
    assert main(["fia", str(file)]) == 2
    assert re.search(r'file of prices.*\[economy\].*file = ".*h.csv"', capsys.readouterr().err)
