"""Indexed annuities: many products against the cost of their paths, and the rule against pandas."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from timing import against_fastest, duration, in_new_process, race

from roughtail._arguments import Array
from roughtail.annuities import (
    Crediting,
    Index,
    IndexedAnnuity,
    RiskControl,
    annuity_yields,
    compare_yields,
)
from roughtail.processes import CorrelatedGBM

CASH, WARM_UP = 0.02 / 252, 126
PEAK_MEMORY = """
import bench_annuities as b
b.compare(b.shelf(100), b.draw(10_000))
"""


def draw(paths: int) -> Array:
    days, model = 2520 + WARM_UP, CorrelatedGBM((0.08,), (0.16,), ((1.0,),))
    return np.expm1(model.log_returns(paths, days, horizon=days / 252, rng=1)[:, :, 0])


def shelf(estimators: int) -> dict[str, IndexedAnnuity]:
    """100 products on 100 different indices, with this many ways to estimate volatility."""
    products = {}
    for number in range(100):
        k, target, lag = number % estimators, 0.05 + number / 1000, 1 + number % 3
        if k % 2:
            rule = RiskControl(target, decays=(0.9 + k / 2000, 0.97), lag=lag)
        else:
            rule = RiskControl(target, windows=(10 + k // 2, 20 + k), lag=lag)
        products[str(number)] = IndexedAnnuity(Index("shares", rule=rule), Crediting(0.55))
    return products


def compare(products: dict[str, IndexedAnnuity], returns: Array) -> object:
    return compare_yields(annuity_yields(products, {"shares": returns}, 10, CASH))


def by_pandas(returns: pd.DataFrame) -> pd.DataFrame:
    squares = np.log1p(returns) ** 2
    variance = np.maximum(squares.rolling(20).mean(), squares.rolling(40).mean())
    exposure = (0.1 / np.sqrt(252 * variance)).clip(upper=1).shift(3)
    return exposure * returns + (1 - exposure) * CASH


def rows() -> Iterator[list[str]]:
    returns, shared, distinct = draw(10_000), shelf(10), shelf(100)
    tasks = {
        "drawing": lambda: draw(10_000),
        "10": lambda: compare(shared, returns),
        "100": lambda: compare(distinct, returns),
    }
    times = race(tasks, rounds=3)
    for estimators in ("10", "100"):
        ratio = times[estimators] / times["drawing"]
        yield [
            f"100 indices with {estimators} estimators of volatility, 10,000 ten-year daily paths",
            duration(times[estimators]),
            f"drawing the paths: {duration(times['drawing'])}",
            f"{ratio:.1f}× as long",
        ]
    peak = in_new_process(PEAK_MEMORY)[1] / 2**20
    yield ["The same, peak memory", f"{peak:.0f} MB", "", ""]

    rule, frame = RiskControl(0.1, windows=(20, 40), lag=3), pd.DataFrame(returns.T)
    expected = by_pandas(frame.iloc[:, :10]).to_numpy().T[:, rule.warm_up :]
    np.testing.assert_allclose(rule.returns(returns[:10], CASH), expected, atol=1e-12)
    times = race(
        {"ours": lambda: rule.returns(returns, CASH), "pandas": lambda: by_pandas(frame)}, rounds=3
    )
    yield against_fastest("The rule's daily returns, 10,000 ten-year paths", times)
