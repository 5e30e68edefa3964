"""The cells of the long runs behind the rankings of Ericson et al. (2024)."""

import time
import warnings
import zlib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from roughtail._arguments import Seed
from roughtail.errors import ConvergenceWarning
from roughtail.market_risk import catalogue, distances, uniformity
from roughtail.market_risk.autoregressive import Vasicek
from roughtail.market_risk.evaluation import Evaluation, evaluate
from roughtail.market_risk.garch import Garch
from roughtail.market_risk.protocol import Model
from roughtail.market_risk.windows import split_windows
from roughtail.reproduction.risk_data import dataset, true_model

#: The paper's models, the two variants that it dropped, and the process behind a simulated history.
LABELS = catalogue.LABELS | {"vasicek": "Vasicek", "ns-garch": "NS-GARCH", "truth": "True process"}
#: A cell's tiny run: the first days of three series, and two steps of training in float64.
CANARY = {"seed": 1, "days": 300, "paths": 8, "effort": 1e-6}
#: The full size: as many paths as historical simulation has, and the networks' default training.
SIZE = {"paths": 251, "effort": 1.0}
# The run that the paper looks at closely, and the models of its envelope plots.
_SHOWCASE = ("usdyc1", 1)
_ENVELOPES = ("phs", "garcht-ret", "cwgan", "ns-vs")
# The run that has all fourteen models, and keeps the networks' losses.
_TREASURY = ("usdyc2", 1)


def years(tenor: str) -> float:
    """The maturity of a tenor such as ``"3m"`` or ``"10y"``."""
    return int(tenor[:-1]) / {"m": 12, "y": 1}[tenor[-1]]


def cells(data: Iterable[str], seeds: Iterable[int], models: Iterable[str]) -> list[dict[str, Any]]:
    """A cell for every model on every data set with every seed."""
    return [{"data": d, "seed": s, "model": m} for d, s, m in product(data, seeds, models)]


def stream(data: str, model: str, seed: int) -> np.random.Generator:
    """The random numbers of one model's run, which its variants meet too."""
    return np.random.default_rng([zlib.crc32(f"{data} {model}".encode()), seed])


def loss_rows(losses: pd.DataFrame) -> pd.DataFrame:
    """A network's training losses, as rows of a long run."""
    return losses.melt(var_name="loss", ignore_index=False).reset_index().assign(part="losses")


def contest(rng: Seed, **cell: Any) -> pd.DataFrame:
    """Score one ``model`` on one ``data`` set. ``seed`` picks the simulated path and the split.

    Rivals must meet the same history and split, so a cell's own ``rng`` is not used. That also lets
    the cells that differ only in their seed share one canary.
    """
    return _contest(**cell).copy()


@cache
def _contest(
    data: str,
    seed: int,
    model: str,
    paths: int,
    effort: float,
    days: int | None = None,
) -> pd.DataFrame:
    tiny = days is not None
    levels = dataset(data, seed).iloc[:days, : 3 if tiny else None]
    split = split_windows(len(levels), warm_up=241 if tiny else 502, rng=seed)
    rng = stream(data, model, seed)
    settings = {"effort": effort, "precision": "float64" if tiny else "float32"}
    contestant = _contestant(model, data, list(levels.columns), settings)
    clock = [time.process_time()]
    forecaster = contestant.fit(levels.to_numpy(), split.train, rng=rng)
    clock.append(time.process_time())
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # counted below
        result = evaluate(forecaster, levels, split=split, paths=paths, rng=rng)
    clock.append(time.process_time())
    row = {"part": "scores", **result.scores, **result.parts}
    clock.append(time.process_time())
    row |= _other_readings(result) | diagnostics(result)
    if tiny:
        return pd.DataFrame([row])
    row |= dict(zip(("training", "sampling", "scoring"), np.diff(clock), strict=True))
    details = _details(model, result) if (data, seed) == _SHOWCASE else []
    if (data, seed) == _TREASURY and hasattr(forecaster, "losses"):
        details.append(loss_rows(forecaster.losses))
    return pd.concat([pd.DataFrame([row]), *details], ignore_index=True)


def _contestant(name: str, data: str, tenors: list[str], settings: dict[str, Any]) -> Model:
    if name == "truth":
        return true_model(data)
    if name == "vasicek":
        return Vasicek()
    if name.startswith("ns-"):
        dynamics = Vasicek() if name == "ns-vs" else Garch(on="levels")
        return catalogue.model("ns-vs", maturities=list(map(years, tenors)), dynamics=dynamics)
    return catalogue.model(name, **(settings if name in catalogue.NETWORKS else {}))


def _other_readings(result: Evaluation) -> dict[str, float]:
    """The scores under the readings of the paper that we did not adopt."""
    shuffled = replace(result, synthetic=result.random_path)
    real, synthetic = (x.reshape(-1, x.shape[-1]).T for x in (result.real, result.synthetic))
    pooled = [distances.distances(*pair)["p_value"] for pair in zip(real, synthetic, strict=True)]
    table = result.autocorrelation.loc[["changes", "squares"]]
    windows, steps, _ = result.real.shape
    pairs = windows * (steps - table.index.get_level_values("lag").to_numpy())
    gaps = (table["real"] - table["synthetic"]).abs()
    return {
        "random_dist": shuffled.scores["dist"],
        "random_acf": shuffled.scores["acf"],
        "pooled": 1 - float(np.mean(pooled)),
        "printed_acf": special.ndtr(gaps / np.sqrt(2 / (pairs - 3))).mean(),
    }


def diagnostics(result: Evaluation) -> dict[str, float]:
    """The envelope's interval score and share of misses, the paths' width, and failed fits."""
    outcome, low, high = (result.envelope[line] for line in ("outcome", "low", "high"))
    # The interval score of Gneiting and Raftery (2007), which only the true quantiles minimise.
    misses = (low - outcome).clip(lower=0) + (outcome - high).clip(lower=0)
    widths = result.synthetic.std(axis=(0, 1)) / result.real.std(axis=(0, 1))
    return {
        "interval": ((high - low + 20 * misses).mean() / outcome.std()).mean(),
        "outside": (misses > 1e-9 * outcome.std()).mean().mean(),
        "width": float(np.median(widths)),
        "failed_fits": getattr(result.forecaster, "failed_fits", 0),
    }


def _details(model: str, result: Evaluation) -> list[pd.DataFrame]:
    """What Tables 12 and 13 and Figures 16 to 18 show."""
    bars = pd.DataFrame(uniformity.histogram(result.u_values[1].to_numpy()), result.series)
    parts = {"histogram": bars.stack().rename_axis(["series", "bar"]).to_frame("height")}
    if model == "cwgan":
        parts["distribution"] = result.distribution
        columns = ["start", "end", "p_value", "diff", "br05", "br95"]
        parts["backtest"] = result.backtest.query("series == '3m'")[columns]
    if model in _ENVELOPES:
        # In basis points, to the precision of a plot. The dates are those of the backtest.
        bands = (100 * result.envelope.loc[:, (["low", "high"], ["3m", "10y"])]).round(3)
        parts["envelope"] = bands.set_axis(list(map("_".join, bands.columns)), axis=1)
    return [
        frame.reset_index(drop=part == "envelope").assign(part=part)
        for part, frame in parts.items()
    ]
