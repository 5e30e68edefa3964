"""The works' printed numbers and claims, and the one rule that judges ours against them."""

import math
import tomllib
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from statistics import NormalDist
from typing import Any

from roughtail._arguments import check_choice
from roughtail.errors import InputError
from roughtail.io.datasets import DATA
from roughtail.reproduction.estimates import Estimate

PUBLISHED = DATA / "published"
KINDS = ("deterministic", "simulated", "bound", "claim", "redrawn")
#: From worst to best. An exhibit takes its worst row.
VERDICTS = ("differs", "consistent", "reproduced", "redrawn")


@dataclass(frozen=True)
class Check:
    """One entry of ``data/published/<work>.toml``. ``siblings`` counts its exhibit's rows."""

    exhibit: str
    quantity: str
    kind: str
    published: str = ""
    above: float = -math.inf
    below: float = math.inf
    inputs: str = "original"
    note: str = ""
    siblings: int = 1

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, KINDS)
        check_choice("inputs", self.inputs, ("original", "stand-in"))
        if self.kind in ("bound", "claim") and (self.above, self.below) == (-math.inf, math.inf):
            raise InputError(f"'{self.quantity}' could not fail. Give it `above` or `below`.")

    def judge(self, ours: Estimate | None) -> tuple[str, str]:
        """The verdict, and the tolerance or the condition that it rests on."""
        if self.kind == "redrawn":
            return "redrawn", ""
        if ours is None or not math.isfinite(ours.value):
            raise InputError(f"'{self.quantity}' needs a finite number.")
        if self.kind in ("bound", "claim"):
            allowance = 3 * ours.std_error if self.kind == "bound" else 0
            low, high = self.above - allowance, self.below + allowance
            holds = low < ours.value < high
            limits = [("> ", low), ("< ", high)]
            rule = " and ".join(f"{sign}{x:.3g}" for sign, x in limits if math.isfinite(x))
        else:
            try:
                printed = Decimal(self.published)
            except InvalidOperation:
                raise InputError(
                    f"'{self.quantity}' is published as '{self.published}'. Give a plain decimal "
                    "such as -1234.50, and name its unit in `quantity`."
                ) from None
            rounding = 10.0 ** int(printed.as_tuple().exponent) / 2
            # Three errors, widened so that an exhibit fails by chance as rarely as one row.
            width = -NormalDist().inv_cdf(NormalDist().cdf(-3) / self.siblings)
            noise = width * math.hypot(ours.std_error, ours.spread)
            exact = self.kind == "deterministic"
            tolerance = max(rounding, abs(float(printed)) / 100) if exact else rounding + noise
            holds = abs(ours.value - float(printed)) <= tolerance
            rule = f"± {float(f'{tolerance:.2g}'):g}"  # 110, and not 1.1e+02
        passed = "reproduced" if self.inputs == "original" else "consistent"
        return passed if holds else "differs", rule


def works(folder: Path = PUBLISHED) -> dict[str, dict[str, Any]]:
    """Each work in the book, with its name and its exhibits."""
    return tomllib.loads((folder / "works.toml").read_text(encoding="utf-8"))


def checks(work: str, folder: Path = PUBLISHED) -> dict[str, Check]:
    """A work's checks, by the names that its chapters use."""
    check_choice("work", work, works(folder))
    # A long work may have a file for each part. Read as one text, a repeated name is an error.
    parts = sorted([*folder.glob(f"{work}.toml"), *folder.glob(f"{work}-*.toml")])
    entries = tomllib.loads("\n".join(part.read_text(encoding="utf-8") for part in parts))
    rows = Counter(entry.get("exhibit") for entry in entries.values())
    found = {}
    for name, entry in entries.items():
        try:
            if not isinstance(entry.get("published", ""), str):
                raise InputError("Put `published` in quotes, so that its rounding is known.")
            found[name] = Check(**entry, siblings=rows[entry.get("exhibit")])
        except (InputError, TypeError) as error:  # the latter for a missing or misspelt field
            raise InputError(f"[{name}] in {folder / work}*.toml: {error}") from None
    return found
