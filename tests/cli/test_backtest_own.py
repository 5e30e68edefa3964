"""``roughtail backtest --var``: the user's own forecasts."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import roughtail as rt
from roughtail.analyses.backtest._own_inputs import response_lag
from roughtail.errors import InputError
from roughtail.market_risk import PlainHistorical, acerbi_szekely, dynamic_quantile

CASE = pd.read_csv(Path(__file__).parents[1] / "io" / "cases" / "pnl_with_var.csv", index_col=0)
PROFIT = (-1e5 * rt.datasets.treasury().loc["2021":"2022", "10y"].diff()).round().dropna()
SIGMA = np.sqrt((PROFIT**2).ewm(alpha=0.06).mean()).shift().bfill()
DESK = pd.DataFrame({"PnL": PROFIT, "VaR": 2.326 * SIGMA, "ES": 2.665 * SIGMA}).round()
SHORT = DESK[-200:]
OWN = "--returns given --var VaR --es ES"

pytestmark = pytest.mark.filterwarnings("ignore::roughtail.errors.RoughtailWarning")


@pytest.fixture
def run(roughtail):
    def run(frame, flags=OWN, refused=False):
        frame.to_csv("desk.csv")
        line = f"backtest desk.csv --models phs {flags}"
        return roughtail.refusal(line) if refused else roughtail.json(line)

    return run


def said(result, kind="warnings"):
    return " ".join(result[kind])


def changed(frame, column, rows, value):
    frame = frame.copy()
    frame.loc[frame.index[rows], column] = value
    return frame


def test_a_var_beside_profits_gets_no_all_clear_and_the_advice_tests_it(run):
    without = run(CASE, "--returns given")
    assert [row["series"] for row in without["rows"]] == ["PnL"]
    assert "pass --var VaR." in said(without)
    result = run(CASE, "--returns given --var VaR")
    own, phs = result["rows"]
    assert (own["model"], own["breaches"], own["days"], own["zone"]) == ("own", 62, 520, "red")
    assert own["z2_p"] is own["crps"] is own["shortfall_p"] is own["severity"] is None
    assert result["warnings"] == [] and result["own"]["var_sign"] == "negative"
    assert phs.items() > without["rows"][0].items()
    assert result["ranking"]["crps"] == without["ranking"]["crps"]
    assert [row["model"] for row in result["ranking"]["pinball"]] == ["phs", "own"]


@pytest.mark.parametrize("name", ["VaR_99", "1dVaR", "DeskVaR", "Value at Risk", "ES", "Risiko"])
def test_a_forecast_is_known_by_its_name_or_its_behaviour(run, name):
    result = run(DESK[["PnL", "VaR"]].set_axis(["PnL", name], axis=1), "--returns given")
    assert len(result["rows"]) == 1 and f"Left out '{name}'" in said(result)
    assert "--var" in said(result)


def test_a_forecast_that_is_asked_for_or_lies_beside_values_is_kept_with_a_warning(run):
    asked = run(DESK, "--returns given --columns VaR")
    assert asked["rows"][0]["series"] == "VaR" and "say nothing of your forecasts" in said(asked)
    values = run(DESK.assign(PnL=PROFIT.cumsum()), "")
    assert len(values["rows"]) == 3 and "--var VaR and --es ES" in said(values)


def test_other_series_are_not_taken_for_forecasts(run):
    cash = 5 + np.arange(len(DESK)) / 100
    returns = pd.DataFrame({"ES": PROFIT, "VAR": -PROFIT, "cash": cash})
    assert "forecast" not in said(run(returns, "--returns given"))
    prices = 1e6 + returns.cumsum().set_axis(["ES", "Varta", "variance"], axis=1)
    assert "forecast" not in said(run(prices, ""))


def test_the_row_is_what_the_columns_give(run):
    result = run(DESK)
    own, loss = result["rows"][0], -DESK["PnL"]
    hits = loss > DESK["VaR"]
    assert result["warnings"] == [] and "in its own row" in said(result, "notes")
    assert (own["days"], own["breaches"]) == (len(DESK), hits.sum())
    assert own["severity"] == pytest.approx(loss[hits].sum() / DESK["ES"][hits].sum())
    assert own["pinball"] == pytest.approx(((loss - DESK["VaR"]) * (hits - 0.01)).mean())
    assert own["dq_p"] == dynamic_quantile(hits, DESK["VaR"], 0.99, rng=0).p_value
    z2 = acerbi_szekely(loss, DESK["VaR"], DESK["ES"], 0.99)
    assert (own["z2"], own["z2_p"]) == pytest.approx((z2.statistic, z2.p_value))


def test_a_models_own_forecasts_tie_with_it():
    days = rt.backtest(PROFIT, returns="given", models="fhs").backtest.daily("fhs")
    frame = DESK.assign(VaR=days["var"], ES=days["shortfall"])
    result = rt.backtest(frame, returns="given", models="fhs", var="VaR", es="ES")
    own, fhs = result.to_frame().drop(columns=["model", "crps", "shortfall_p"]).to_dict("records")
    assert own == pytest.approx(fhs)
    assert result.rankings["pinball"]["gap"].tolist() == pytest.approx([0, 0])
    assert "could be as good" in result.reading and result.warnings == []


def test_signs_order_values_and_log_returns_give_the_same_test(run):
    expected = run(SHORT[1:])["rows"][0]
    values = SHORT.assign(PnL=1e6 + SHORT["PnL"].cumsum())
    for frame, flags in [
        (SHORT[1:] * [1, -1, -1], OWN),
        ((SHORT[1:] * [1, -1, 1])[::-1], OWN),
        (SHORT[1:] * [-1, 1, 1], f"{OWN} --loss rise"),
        (values, "--var var --es 4"),
    ]:
        assert run(frame, flags)["rows"][0] == pytest.approx(expected)
    prices = (values / 1e6).assign(PnL=np.exp(values["PnL"] / 1e6))
    logs = run(prices, "--returns log --var VaR --es ES")["rows"][0]
    assert (logs["dq"], logs["z2"]) == pytest.approx((expected["dq"], expected["z2"]))


def test_a_file_too_short_for_the_models_has_its_var_tested(run):
    result = run(SHORT, f"{OWN} --report short.html")
    assert [(row["model"], row["days"]) for row in result["rows"]] == [("own", 200)]
    assert "history of 200 days" in result["failures"]["phs"] and result["own"]["shared"] == []
    assert "not ranked" in said(result) and "--window 100" in said(result)
    assert [row["days"] for row in run(SHORT, f"{OWN} --window 100")["rows"]] == [200, 100]


def test_forecasts_that_end_before_the_models_start_are_tested_alone(run):
    result = run(changed(DESK, ["VaR", "ES"], slice(260, None), np.nan))
    assert [row["days"] for row in result["rows"]] == [260]
    assert "share 9 days" in said(result)


def test_gaps_are_counted_and_the_ranking_is_on_the_shared_days(run):
    gaps = [int(np.argmin((PROFIT / SIGMA)[300:])) + 300, 260]
    result = run(changed(DESK, "VaR", [0, 1, 2, *gaps], np.nan))
    assert [row["days"] for row in result["rows"]] == [len(DESK) - 5, len(DESK) - 253]
    assert [row["days"] for row in result["own"]["shared"]] == [len(DESK) - 253] * 2
    assert "after 3 days" in said(result, "notes") and "no forecast on 2 days" in said(result)
    assert "exceeded on 1 such day" in said(result)


def test_a_gap_in_the_shortfall_costs_the_var_no_day(run):
    worst = int(np.argmin(CASE["PnL"][:100]))
    frame = CASE[:100].assign(ES=1.2 * CASE["VaR"])
    result = run(changed(frame, "ES", [worst], np.nan))
    own, without = result["rows"][0], run(frame.drop(frame.index[worst]))["rows"][0]
    assert own["breaches"] == without["breaches"] + 1 and "'ES' has no forecast" in said(result)
    assert (own["z2"], own["severity"]) == pytest.approx((without["z2"], without["severity"]))


def test_one_desk_and_one_series_are_chosen(run):
    expected = run(SHORT)["rows"]
    assert run(SHORT.assign(VaR95=0.7 * SHORT["VaR"]))["rows"] == expected
    two = SHORT.assign(Actual=SHORT["PnL"] + 100)
    assert "with --columns, from 'PnL', 'Actual'" in run(two, refused=True)
    assert run(two, f"{OWN} --columns PnL")["rows"] == expected
    desks = pd.concat([SHORT.assign(desk="rates"), (2 * SHORT).assign(desk="credit")])
    assert "--where" in run(desks, refused=True)
    assert run(desks, f"{OWN} --where desk=rates")["rows"] == expected


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (SHORT, "--es ES", "--es needs --var"),
        (SHORT, f"{OWN} --horizon 10", "one row for each period"),
        (SHORT, "--var VaR", "Use --returns given"),
        (SHORT[:25], "--var VaR", "Use --returns given"),
        (SHORT, "--var risk", "Choose with --var from"),
        (SHORT, "--var VaR --es var", "the same column"),
        (SHORT[["VaR"]], "--var VaR", "no series"),
        (SHORT[:19], OWN, "for 19 days"),
        (SHORT, "--returns given --var ES --es VaR", "swapped"),
        (changed(SHORT, "ES", [5], 1.0), OWN, f"smaller than 'VaR' on {SHORT.index[5]:%F}"),
        (changed(SHORT, "VaR", slice(100), -1e4), OWN, "positive on 100 days and negative on 100"),
        (SHORT.assign(VaR=0), OWN, "no forecast but 0"),
        (SHORT * [1, 100, 100], OWN, "units differ"),
        (SHORT * [100, 1, 1], OWN, "units differ"),
        (SHORT.assign(PnL=1e6 + PROFIT.cumsum()), OWN, "use --returns absolute"),
        (SHORT.assign(PnL=1e6 + PROFIT.cumsum()), "--returns log --var VaR", "2% as 0.02"),
    ],
)
def test_what_cannot_be_meant_is_refused(run, frame, flags, message):
    assert message in run(frame, flags, refused=True)


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (SHORT * [1, 10**0.5, 10**0.5], OWN, "Check that it is for one day"),
        (SHORT * [10, 1, 1], OWN, "in its units"),
        (SHORT.assign(ES=1.005 * SHORT["VaR"]), OWN, "97.5% expected shortfall"),
        (SHORT * [1, 1, 100], OWN, "in the same units"),
        (changed(SHORT, "VaR", [5], -1e4), OWN, "the other sign"),
        (changed(SHORT, ["VaR", "ES"], [int(SHORT["PnL"].argmin())], 0), OWN, "own has no Z2"),
        (changed(SHORT, "VaR", [5], 0), OWN, "'VaR' is 0 on"),
        (changed(SHORT / 100, "VaR", [5], -9999), OWN, "stands for a missing value"),
        (SHORT.assign(VaR=SHORT["VaR"].shift(-1)), "--returns given --var VaR", "the next date"),
        (SHORT.assign(VaR=SHORT["VaR"].shift(1)), "--returns given --var VaR", "the date before"),
        (SHORT.rename(columns={"VaR": "VaR975"}), "--returns given --var 3", "--level 0.975"),
        (SHORT.rename(columns={"PnL": "Loss"}), OWN, "--loss rise"),
    ],
)
def test_what_is_unlikely_is_doubted(run, frame, flags, message):
    assert message in said(run(frame, flags))


def test_a_var_that_jumps_with_the_positions_or_never_moves_is_not_doubted(run):
    positions = np.exp(np.random.default_rng(1).normal(0, 0.4, len(DESK)))
    positions[300:] *= 3
    assert run(DESK.mul(positions, axis=0))["warnings"] == []
    assert run(DESK.assign(VaR=17_000, ES=20_000))["warnings"] == []


def test_a_shift_is_told_in_historical_simulation_and_never_in_a_sound_var():
    losses = rt.datasets.treasury()["10y"].diff().dropna()
    simulated = losses.rolling(250).quantile(0.99)
    assert response_lag(losses[-1000:], simulated[-1000:], 0.99) == 0
    for var in (simulated.shift(), losses.rolling(60).std().shift(), losses.ewm(16).std().shift()):
        for start in range(251, len(losses) - 250, 250):
            year = slice(start, start + 250)
            assert response_lag(losses[year], var[year], 0.99) is None


def test_the_plot_and_the_report_lead_with_the_users_var(tmp_path):
    result = rt.backtest(DESK, returns="given", models="phs", var="VaR", es="ES")
    drawn = {line.get_label(): line.get_ydata() for line in result.plot().lines}
    plt.close("all")
    assert list(drawn["99% VaR"]) == list(DESK["VaR"]) and list(drawn["ES"]) == list(DESK["ES"])
    for page in (result.report(tmp_path / "r.html").read_text("utf-8"), result._repr_html_()):
        assert result.reading in page and "on the shared days" in page


def test_no_other_model_takes_the_name():
    with pytest.raises(InputError, match="another name"):
        rt.backtest(DESK, var="VaR", models={"own": PlainHistorical()})
