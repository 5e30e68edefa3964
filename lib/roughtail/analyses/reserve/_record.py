"""How each method's intervals fared in the book's backtests, from their stored results."""

from functools import cache
from typing import Any

import pandas as pd

from roughtail.io import datasets


@cache
def _forecasts() -> pd.DataFrame:
    table = datasets.reserve_backtests()
    return table[table["status"] == "fitted"]


@cache
def track_record(method: str) -> tuple[str, tuple[dict[str, Any], ...]]:
    """A sentence, and each decade's counts of the triangles that the method fitted."""
    table, decades = _forecasts(), list[dict[str, Any]]()
    for valuation, rows in table[table["method"] == method].groupby("valuation"):
        paid, kept = rows["paid"], rows["tail"].notna().all()
        decades.append(
            {
                "origins": f"{valuation - 9} to {valuation}",
                "triangles": len(rows),
                "inside_90": int(paid.between(rows["low"], rows["high"]).sum()),
                "below_5": int((paid < rows["low"]).sum()),
                "above_95": int((paid > rows["high"]).sum()),
                "above_99_5": int((paid > rows["tail"]).sum()) if kept else None,
            }
        )
    held = " and ".join(
        f"{one['inside_90'] / one['triangles']:.0%} for {one['origins']}" for one in decades
    )
    tailed = [one for one in decades if one["above_99_5"] is not None]
    past, count = (sum(one[key] for one in tailed) for key in ("above_99_5", "triangles"))
    sentence = (
        "Backtest on US paid triangles: the share of outcomes inside this method's 90% interval "
        f"was {held}. Its 99.5% quantile was exceeded by {past} of {count} outcomes, against "
        f"{count / 200:.0f} expected."
    )
    return sentence, tuple(decades)
