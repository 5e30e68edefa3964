"""How products' yields are distributed, and how often each beats another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from roughtail.annuities._returns import as_returns
from roughtail.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Yields this close are a tie: the same credits in another order differ by rounding.
_TIE = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class YieldComparison:
    """The result of :func:`compare_yields`: each product's yields, and which beats which.

    Standard errors take the scenarios to be independent.

    Attributes
    ----------
    yields : DataFrame
        A row for each scenario, and a column for each product.
    statistics : DataFrame
        A row for each product: ``mean`` and its ``std_error``, ``std``, ``skewness``, the
        percentiles ``p5``, ``median`` and ``p95``, and ``loss``, the probability of a negative
        yield.
    outperformance : DataFrame
        The probability that the row's product yields more than the column's. A tie counts for
        neither.

    Examples
    --------
    >>> from roughtail.annuities import compare_yields
    >>> result = compare_yields({"a": [0.01, 0.05, 0.03, -0.01], "b": [0.02, 0.02, 0.03, 0.03]})
    >>> result.statistics["loss"].to_dict()
    {'a': 0.25, 'b': 0.0}
    """

    yields: pd.DataFrame
    statistics: pd.DataFrame
    outperformance: pd.DataFrame

    @property
    def outperformance_std_error(self) -> pd.DataFrame:
        """The standard error of each probability."""
        return (self.outperformance * (1 - self.outperformance) / len(self.yields)) ** 0.5

    def to_frame(self) -> pd.DataFrame:
        """A copy of ``statistics``."""
        return self.statistics.copy()

    def summary(self) -> str:
        """Both tables, as text."""
        spread = self.statistics.to_string(
            float_format="{:.2%}".format, formatters={"skewness": "{:.2f}".format}
        )
        chances = self.outperformance.to_string(float_format="{:.1%}".format)
        title = f"Annualised yields on {len(self.yields):,} scenarios"
        return f"{title}\n{spread}\n\nProbability that the row beats the column\n{chances}"

    __repr__ = summary

    def plot(self, ax: Axes | None = None) -> Axes:
        """Each product's probability of yielding more than a given rate."""
        from roughtail.plotting import COLOURS, axes_or_new

        ax, levels = axes_or_new(ax), np.linspace(0.001, 0.999, 500)
        for number, name in enumerate(self.yields):
            dashes = ["-", "--", ":"][number // len(COLOURS) % 3]
            quantiles = 100 * self.yields[name].quantile(levels)
            ax.plot(quantiles, 100 * (1 - levels), linestyle=dashes)
        ax.set(xlabel="annualised yield, %", ylabel="probability of a higher yield, %")
        # Matplotlib would read a pair of dollar signs as mathematics, and 3.9 would drop "_name".
        count = self.yields.shape[1]
        legend = ax.legend(ax.lines[-count:], [" "] * count, fontsize="small")
        for text, name in zip(legend.get_texts(), self.yields, strict=True):
            text.set(text=str(name), parse_math=False)
        return ax


def compare_yields(yields: pd.DataFrame | Mapping[str, ArrayLike]) -> YieldComparison:
    """Compare products by their yields on common scenarios.

    Parameters
    ----------
    yields : DataFrame or dict
        Each product's annualised yields, by its name. They must come from the same scenarios in one
        order, as those of :func:`annuity_yields` do.

    Returns
    -------
    YieldComparison

    References
    ----------
    Fleck (2024), *Selected computational problems in insurance*, PhD thesis, York University,
    chapter 4.

    Examples
    --------
    >>> from roughtail.annuities import compare_yields
    >>> result = compare_yields({"a": [0.01, 0.05, 0.03, 0.04], "b": [0.02, 0.02, 0.03, 0.02]})
    >>> result.outperformance.to_numpy().tolist()
    [[0.0, 0.5], [0.25, 0.0]]
    """
    columns = {name: as_returns(f"The yields of {name}", yields[name]) for name in yields}
    if len({c.shape for c in columns.values()}) != 1 or any(c.ndim != 1 for c in columns.values()):
        raise InputError("Give each product one yield for each of the same scenarios.")
    values = np.array(list(columns.values()))
    frame = pd.DataFrame(values.T, columns=list(columns), copy=False)
    # A few products at a time, since each statistic copies its input several times.
    statistics = pd.concat(
        _statistics(frame.iloc[:, k : k + 20]) for k in range(0, len(values), 20)
    )
    chances = [(own - _TIE > values).mean(axis=1) for own in values]
    return YieldComparison(frame, statistics, pd.DataFrame(chances, frame.columns, frame.columns))


def _statistics(frame: pd.DataFrame) -> pd.DataFrame:
    statistics = {
        "mean": frame.mean(),
        "std_error": frame.sem(),
        "std": frame.std(),
        "skewness": frame.skew(),
        "p5": frame.quantile(0.05),
        "median": frame.median(),
        "p95": frame.quantile(0.95),
        "loss": (frame < -_TIE).mean(),
    }
    return pd.DataFrame(statistics)
