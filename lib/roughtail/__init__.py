"""The library behind *Rough Paths, Heavy Tails*.

Seven functions put your own data through the book's methods, each as the command of its name does:
`hurst`, `validate`, `reserve`, `allocate`, `fia`, `va_fee` and `backtest`. The methods themselves
are in the subpackages. Everything loads on first use, so that importing this takes no time.

>>> import roughtail as rt
>>> round(rt.reserve(rt.datasets.pennsylvania_national()["personal auto"]).reserve)
103970
"""

from roughtail._lazy import deferred
from roughtail.errors import InputError, RoughtailWarning

__version__ = "1.1.0"

__all__ = [
    "InputError",
    "RoughtailWarning",
    "allocate",
    "analyses",
    "annuities",
    "backtest",
    "datasets",
    "errors",
    "fia",
    "hurst",
    "io",
    "market_risk",
    "plotting",
    "processes",
    "reserve",
    "reserving",
    "signatures",
    "stable",
    "va_fee",
    "validate",
    "validation",
    "volatility",
]

if not deferred(__name__):
    from roughtail import (
        analyses,
        annuities,
        errors,
        io,
        market_risk,
        plotting,
        processes,
        reserving,
        signatures,
        stable,
        validation,
        volatility,
    )
    from roughtail.analyses.allocate import allocate
    from roughtail.analyses.backtest import backtest
    from roughtail.analyses.fia import fia
    from roughtail.analyses.hurst import hurst
    from roughtail.analyses.reserve import reserve
    from roughtail.analyses.va_fee import va_fee
    from roughtail.analyses.validate import validate
    from roughtail.io import datasets
