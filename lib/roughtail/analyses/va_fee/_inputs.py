"""The model of mortality, from the keywords and from a life table."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from roughtail import io
from roughtail._lazy import pd
from roughtail.analyses._keywords import Settings
from roughtail.analyses.va_fee._life import AGE, MORTALITY
from roughtail.errors import InputError
from roughtail.io.tables._words import restated
from roughtail.processes import VolterraMortality

if TYPE_CHECKING:
    from roughtail.io import LifeTable
    from roughtail.io.tables._frames import Frame

_CHOICES = ("column", "year", "cohort", "measure", "where", "sheet", "decimal")


def source_of(settings: Settings) -> str | Frame | LifeTable | None:
    if settings.life_table is None or isinstance(settings.life_table, io.LifeTable):
        return settings.life_table
    from roughtail.io.tables._frames import as_input  # it loads pandas

    return as_input(settings.life_table)


def life_table(source: str | Frame | LifeTable, settings: Settings) -> LifeTable:
    choices = {name: x for name in _CHOICES if (x := getattr(settings, name)) is not None}
    if not isinstance(source, io.LifeTable):
        return io.read_life_table(source, **choices)
    for name in choices:
        raise InputError(
            f"A LifeTable has been read already. Give `{name}` to read_life_table instead."
        )
    return source


def mortality(
    settings: Settings, table: LifeTable | None, notes: list[str]
) -> tuple[VolterraMortality, pd.Series | None, list[str]]:
    """The model, the survival curve that it was fitted to, and any warnings. Keywords win."""
    given = {n: x for n in MORTALITY if (x := getattr(settings, f"mortality_{n}")) is not None}
    model = VolterraMortality(**MORTALITY)
    if table is None:
        if settings.age != AGE and "force" not in given:
            force = io.datasets.us_men_born_1920("ssa").force
            if settings.age not in force.index:
                raise InputError(
                    f"The bundled life table ends at age {force.index[-1]}. For "
                    f"`age={settings.age}`, pass `mortality_force` or `life_table`."
                )
            model = replace(model, force=float(force[settings.age]))
            notes.append(
                f"The force of mortality is that of US men born in 1920, at age {settings.age}."
            )
        return replace(model, **given), None, []
    first, last = settings.fit_ages or (
        settings.age,
        settings.age + max(math.ceil(settings.maturity), 5),
    )
    with restated(words={"`first` and `last`": "`fit_ages`"}):
        observed = table.survivors(first, last)
    if not 0 < observed.iloc[1] < 1:
        raise InputError(
            f"{table.name}: nobody dies at age {first}, or everybody does, so the model cannot "
            "start there. Choose another `age` or `fit_ages`."
        )
    model = VolterraMortality.fit(observed).model
    gap = np.abs(model.survival(observed.index - first) - observed).max()
    notes += [
        *table.notes,
        f"Fitted to ages {first} to {last}: the model's survival probabilities are within "
        f"{gap:.2%} of the table's.",
    ]
    if not model.volatility:
        notes.append(
            "The fitted volatility of mortality, sigma, is zero. One survival curve says little "
            "about it."
        )
    if first != settings.age and "force" not in given:
        if not 0 <= (force := table.force.get(settings.age, math.nan)) < math.inf:
            raise InputError(f"{table.name} has no value for `age={settings.age}`. Choose another.")
        model = replace(model, force=float(force))
        notes.append(
            f"The model is restarted at age {settings.age}, from the table's force of mortality."
        )
    if given:
        notes.append(f"The keywords replace the fitted {', '.join(given)}.")
    model = replace(model, **given)
    return model, observed, _against_table(settings, model, table)


def _against_table(settings: Settings, model: VolterraMortality, table: LifeTable) -> list[str]:
    """A warning if the model that prices the contract strays from the table, over its term."""
    try:
        observed = table.survivors(settings.age, settings.age + math.ceil(settings.maturity))
    except InputError:
        return ["The table does not cover all the contract's ages, so the model extrapolates."]
    gap = np.abs(model.survival(observed.index - settings.age) - observed).max()
    message = (
        "Over the contract's ages, the model misses the table's survival probabilities by up to "
        f"{gap:.1%}. It fits best with no `fit_ages` and no mortality keyword, and over a short "
        "term."
    )
    return [message] if gap > 0.01 else []
