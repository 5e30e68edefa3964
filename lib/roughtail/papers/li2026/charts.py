"""The chart of the fee without surrender, against V₀, γ and H, and the grid of fees behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from roughtail._arguments import Array
from roughtail.papers.li2026.fee_studies import AS_PRINTED, CORRECTED, ROWS, contract
from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, CROSS, INK, RED


def fee_grid(
    rng: np.random.Generator,
    v0: float,
    speeds: Sequence[float],
    equities: Sequence[float],
    maturity: float,
) -> pd.DataFrame:
    """The fee by the transform formula, for each γ, H of the equity and H of mortality.

    The puts take most of the time, and do not depend on mortality. So each market's benefits are
    valued at four fees near that of Table 3's life, and each other life's fee is interpolated.
    """
    base, rows = contract(maturity=maturity), []
    lives = {
        hurst: replace(base, mortality=replace(base.mortality, hurst=hurst))._paid
        for hurst in ROWS["mortality"]
    }
    for speed, equity in product(speeds, equities):
        annuity = contract(v0, equity, speed=speed, maturity=maturity)
        fee = annuity.fee_without_surrender()
        near = fee * np.array([0.9, 1, 1.1, 1.2])
        benefits = np.array([annuity._benefits(own) for own in near])
        fees = {annuity.mortality.hurst: fee} | {
            hurst: float(Polynomial.fit(benefits @ paid, near, 3)(annuity.premium))
            for hurst, paid in lives.items()
        }
        rows += [[speed, equity, hurst, own] for hurst, own in fees.items()]
    return pd.DataFrame(rows, columns=["speed", "equity", "mortality", "fee"])


def fee_chart(grid: pd.DataFrame, published: Mapping[str, Array]) -> Chart:
    """The results of `fee_grid` beside the two rows of Table 4, which are in percent."""
    base, case = contract(), ["v0", "speed"]
    grid = grid.assign(fee=100 * grid["fee"])
    by_life = grid[grid["mortality"].isin(ROWS["mortality"])]
    by_equity = grid.drop(by_life.index).drop(columns="mortality")
    table_4 = pd.concat(
        pd.DataFrame({"row": name, "hurst": ROWS[name], "fee": published[name]}) for name in ROWS
    )
    ours = pd.concat(
        [
            by_equity.rename(columns={"equity": "hurst"}),
            by_life[by_life["equity"] == base.market.hurst].rename(columns={"mortality": "hurst"}),
        ]
    ).merge(table_4, on="hurst", suffixes=("", "_published"))
    ours["gap"] = 100 * (ours["fee"] - ours["fee_published"]).abs()
    by_equity = by_equity.merge(ours.groupby(case, as_index=False)["gap"].max())

    def slider(name: str, label: str, notes: Mapping[float, str], start: float) -> Control:
        options = {x: f"{x:g}{notes.get(x, '')}" for x in grid[name].unique().tolist()}
        return Control(name, label, options, start, slider=True)

    controls = [
        slider(name, label, {AS_PRINTED[name]: " (printed)", CORRECTED[name]: " (corrected)"}, x)
        for (name, x), label in zip(AS_PRINTED.items(), ["Variance V0", "Speed γ"], strict=True)
    ]
    hurst = base.market.hurst
    controls.append(slider("equity", "H of equity", {hurst: " (Table 3)"}, hurst))

    def panel(title: str, row: str, table: str, where: str, limits: list[float]) -> Panel:
        at = {"x": row, "y": "fee"}
        marks = [
            Marks("line", table, at, where=where),
            Marks("point", table, at, where=where),
            Marks(
                "point",
                "published",
                {"x": "hurst", "y": "fee"},
                INK,
                f"datum.row == '{row}'",
                style=CROSS | {"size": 80},
            ),
        ]
        key = {"our fee": (BLUE, "line"), "Table 4": (INK, "cross")}
        if row == "equity":
            marks.insert(2, Marks("point", table, at, RED, chosen(*case, row), style={"size": 130}))
            key["the chosen H"] = (RED, "dot")
        x = Axis(f"H of {row}", {"domain": limits}, {"values": ROWS[row], "format": ".2f"})
        y = Axis("fair fee (% a year)", {"zero": False, "padding": 14}, {"format": ".2f"})
        return Panel(title, x, y, marks, key, columns=3)

    return Chart(
        {"equities": by_equity, "lives": by_life, "published": table_4},
        controls,
        [
            panel("Table 4's row for equity", "equity", "equities", chosen(*case), [0, 0.5]),
            panel(
                "Its row for mortality, at the chosen H",
                "mortality",
                "lives",
                chosen(*case, "equity"),
                [0.5, 1],
            ),
        ],
        Readout(
            "equities",
            chosen(*case, "equity"),
            "The fair fee is {fee:.3f}% a year at H = {equity}. With V0 = {v0} and γ = {speed}, "
            "the largest gap\nto the ten fees of Table 4 is {gap:.1f} basis points.",
        ),
    )
