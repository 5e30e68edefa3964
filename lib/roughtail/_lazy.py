"""Imports that wait until they are used, so that a command loads only what it needs."""

import ast
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

__all__ = ["deferred", "pd"]


def deferred(package: str) -> bool:
    """Let a package's imports under ``if not deferred(__name__):`` each wait for its first use.

    They are read from its source, so editors, type checkers and `_compiled` see the same ordinary
    statements. Where there is no source, as in a frozen program, this is false and they run.
    """
    module = sys.modules[package]
    source = getattr(module.__loader__, "get_source", lambda _: None)(package)
    if not source:
        return False
    names = vars(module)
    waiting = {
        alias.asname or alias.name: (str(statement.module), alias.name)
        for block in ast.parse(source).body
        if isinstance(block, ast.If) and ast.unparse(block.test) == "not deferred(__name__)"
        for statement in block.body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }

    def load(name: str) -> Any:
        origin, own = waiting.get(name, (package, name))
        if origin != package:
            names[name] = getattr(import_module(origin), own)
        elif own.isidentifier() and not own.startswith("__") and find_spec(f"{package}.{own}"):
            names[name] = import_module(f"{package}.{own}")
        waiting.pop(name, None)
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return names[name]

    for name in waiting:  # a package that is reloaded forgets what it had
        names.pop(name, None)
    names.update(__getattr__=load, __dir__=lambda: sorted({*names, *waiting} - {"deferred"}))
    return True


class _Pandas:
    """Stands in for pandas, which takes a third of a second to load, until a name in it is used.

    A module that takes ``pd`` from here needs ``from __future__ import annotations``.
    """

    def __getattr__(self, name: str) -> Any:
        import pandas

        return getattr(pandas, name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _Pandas()
