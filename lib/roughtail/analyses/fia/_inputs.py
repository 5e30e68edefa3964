"""The products, indices and economy, from a file or a dict."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from roughtail._arguments import check_between
from roughtail.analyses.fia._toml import Section, as_toml, read_toml, suggestion
from roughtail.annuities import Crediting, Index, IndexedAnnuity, RiskControl
from roughtail.errors import InputError
from roughtail.io.tables._files import FilePath
from roughtail.io.tables._frames import Frame, as_input
from roughtail.io.tables._words import CONTROL, quote
from roughtail.processes import CorrelatedGBM, FractionalOrnsteinUhlenbeck, LognormalVolatility

MOST_PRODUCTS, MOST_PATHS, MOST_YEARS, MOST_ASSETS, MOST_WARM_UP = 500, 200_000, 50, 200, 2520

_NUMBER = (int, float)
# Each rate, and the bare number from which it is taken for a percentage without its sign.
_SMALL = 0.2
_CREDITING_RATES = {"participation": 4, "cap": 1, "spread": _SMALL, "floor": 1, "buffer": 1}
_RULE_RATES = {"target": 1, "min_exposure": 10, "max_exposure": 10, "fee": _SMALL}
_RULE_KEYS = [*_RULE_RATES, "windows", "decays", "lag", "excess_return"]


@dataclass(frozen=True)
class Simulated:
    """A built-in economy."""

    model: CorrelatedGBM | LognormalVolatility
    assets: list[str]
    paths: int
    cash: float


@dataclass(frozen=True)
class History:
    """The user's own prices. Without ``paths``, every run of years is a scenario."""

    file: str | Frame
    cash: float
    cash_account: str | None
    paths: int | None
    block: int


@dataclass(frozen=True)
class Study:
    """``name`` is that of the ``file``, if there is one."""

    name: str
    file: str | None
    years: int
    economy: Simulated | History
    products: dict[str, IndexedAnnuity]
    index_names: dict[str, str]  # by product


def read_study(given: FilePath | Mapping[str, Any]) -> Study:
    if isinstance(given, Mapping):
        file, top = None, Section("the dict", as_toml(given))
    elif isinstance(given, str | os.PathLike):
        top = read_toml(file := os.fsdecode(given))
    else:
        raise InputError(
            f"The products must be a path or a dict; got {type(given).__name__}. Prices go in the "
            "dict, as in {'economy': {'model': 'history', 'file': prices}, 'products': [...]}."
        )
    name = top.place
    top.check_keys(["economy", "products"], ["years", "indices"])
    years = top.count("years", 10, MOST_YEARS)
    section = Section(f"{name}, [economy]", top.get("economy", dict, "a table, [economy]"))
    model = section.choice("model", ["gbm", "rough", "history"], "gbm")
    economy = _history(section, file) if model == "history" else _simulated(section, model)
    # A history's columns are known only when it is read, and its reader checks their names.
    assets = economy.assets if isinstance(economy, Simulated) else None
    indices = {}
    for label, table in top.sections("indices", "index").items():
        if label in (assets or []):
            raise table.error("an asset has the same name. Rename one of them.")
        indices[label] = _index(table, assets)

    tables = top.sequence("products", dict, "tables, each headed [[products]]")
    if not 1 <= len(tables) <= MOST_PRODUCTS:
        raise top.error(f"give from 1 to {MOST_PRODUCTS} products, each headed [[products]].")
    products, index_names = {}, {}
    for number, values in enumerate(tables, 1):
        label = values.get("name")
        table = Section(f"{name}, product {quote(label) if label else number}", values)
        table.check_keys(["name", "index"], [*_CREDITING_RATES, "term"])
        label, index = (table.get(key, str, "text in quotes") for key in ("name", "index"))
        if label in products or not label.strip() or CONTROL.search(label):
            raise table.error("give each product a name of its own, on one line.")
        if assets is not None:
            table.choice("index", [*indices, *assets], index)
        crediting = _crediting(table, years)
        products[label] = IndexedAnnuity(indices.get(index) or Index(index), crediting)
        index_names[label] = index
    return Study(name, file, years, economy, products, index_names)


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _crediting(table: Section, years: int) -> Crediting:
    rates = {key: table.rate(key, suspect) for key, suspect in _CREDITING_RATES.items()}
    term = table.count("term", 1, MOST_YEARS)
    if years % term:
        raise table.error(f"term = {term} does not divide years = {years}. Change one of them.")
    with table.blamed():
        return Crediting(**_given(**rates), term=term)


def _index(table: Section, assets: list[str] | None) -> Index:
    table.check_keys(["assets"], ["weights", *_RULE_KEYS])
    names = table.sequence("assets", str, "names in quotes")
    for name in names:
        if assets is not None and name not in assets:
            raise table.error(f"unknown asset {quote(name)}. {suggestion(name, assets)}")
    weights = table.get("weights", (list, str), 'a list of rates, or "inverse-volatility"')
    if isinstance(weights, list):
        weights = tuple(table.as_rate("a weight", weight, 1.5) for weight in weights)
    settings = _given(
        **{key: table.rate(key, suspect) for key, suspect in _RULE_RATES.items()},
        windows=table.sequence("windows", int, "whole numbers of days"),
        decays=table.sequence("decays", _NUMBER, "numbers such as 0.94"),
        lag=table.get("lag", int, "a whole number of days"),
        excess_return=table.get("excess_return", bool, "true or false"),
    )
    if settings and "target" not in settings:
        raise table.error(f"{next(iter(settings))} is part of risk control. Add a target.")
    with table.blamed():
        index = Index(names, weights, RiskControl(**settings) if settings else None)
    if index.warm_up > MOST_WARM_UP:
        raise table.error(
            f"it looks back {index.warm_up:,} days, and the limit is {MOST_WARM_UP:,}. Lower its "
            "windows, decays or lag."
        )
    return index


def _cash(table: Section) -> float:
    cash = table.rate("cash", _SMALL) or 0.0
    with table.blamed():
        check_between("cash", cash, -1, 1)
    return cash


def _simulated(table: Section, model: str) -> Simulated:
    table.check_keys(["assets"], ["model", "paths", "cash", *["correlation"] * (model == "gbm")])
    assets, paths = table.sections("assets", "asset"), table.count("paths", 10_000, MOST_PATHS, 10)
    if model == "rough":
        if len(assets) != 1:
            raise table.error('the rough model has one asset. For several, use model = "gbm".')
        return Simulated(_rough(*assets.values()), list(assets), paths, _cash(table))
    if not 1 <= len(assets) <= MOST_ASSETS:
        raise table.error(f"give from 1 to {MOST_ASSETS} assets.")
    drifts, volatilities = zip(*map(_drift_and_volatility, assets.values()), strict=True)
    correlation = _correlation(table, len(assets))
    with table.blamed():
        gbm = CorrelatedGBM(drifts, volatilities, correlation)
    return Simulated(gbm, list(assets), paths, _cash(table))


def _drift_and_volatility(
    asset: Section, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()
) -> tuple[float, float]:
    asset.check_keys(["drift", "volatility", *required], optional)
    drift, volatility = asset.rate("drift"), asset.rate("volatility")
    with asset.blamed():
        check_between("drift", drift, -1, 1, closed=True)
        check_between("volatility", volatility, 0, 3, closed=not required)
    return drift, volatility


def _correlation(table: Section, assets: int) -> tuple[tuple[float, ...], ...]:
    wanted = "one number, or a row of numbers for each asset"
    given = table.get("correlation", (list, *_NUMBER), wanted)
    if given is None and assets > 1:
        raise table.error("correlation is missing. For independent assets, write correlation = 0.")
    if not isinstance(given, list):
        return tuple(tuple(1 if i == j else given for j in range(assets)) for i in range(assets))
    rows = [Section(table.place, {"each row of correlation": row}) for row in given]
    return tuple(row.sequence("each row of correlation", _NUMBER, "numbers") for row in rows)


def _rough(asset: Section) -> LognormalVolatility:
    names = ("hurst", "speed", "vol_of_vol")
    drift, volatility = _drift_and_volatility(asset, names, ("leverage",))
    hurst, speed, vol_of_vol, leverage = (
        asset.get(name, _NUMBER, "a number") or 0 for name in (*names, "leverage")
    )
    with asset.blamed():
        check_between("speed", speed, 0, 5, closed=True)
        check_between("vol_of_vol", vol_of_vol, 0, 3)
        process = FractionalOrnsteinUhlenbeck(hurst, math.log(volatility), speed, vol_of_vol)
        return LognormalVolatility(drift, process, leverage)


def _history(table: Section, beside: str | None) -> History:
    resample = table.choice("method", ["windows", "resample"], "windows") == "resample"
    if not resample and (stray := {"paths", "block_months"} & set(table.values)):
        raise table.error(f'{min(stray)} needs method = "resample". Add that, or remove it.')
    table.check_keys(["model", "file"], ["method", "cash", "cash_account", "paths", "block_months"])
    if {"cash", "cash_account"} <= set(table.values):
        raise table.error("give cash or cash_account, not both.")
    return History(
        _prices(table, beside),
        _cash(table),
        table.get("cash_account", str, "a column's name in quotes"),
        table.count("paths", 10_000, MOST_PATHS, 10) if resample else None,
        table.count("block_months", 12, 12 * MOST_YEARS),
    )


def _prices(table: Section, beside: str | None) -> str | Frame:
    """A file is found from the folder of the TOML file, and for a dict from the working one."""
    if beside is None and not isinstance(table.values["file"], str):
        with table.blamed():
            return as_input(table.values["file"], "history")
    file = table.get("file", str, "a file's name in quotes")
    if CONTROL.search(file):
        raise table.error(
            f"file {quote(file)} holds a backslash escape. Separate its folders with /."
        )
    return str(Path(beside or "").parent / file)
