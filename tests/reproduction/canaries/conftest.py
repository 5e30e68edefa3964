"""Each long run's canary must notice a fault in the code or the data that it guards.

The runs are taken from the chapters themselves, so a test sees the canary that a build runs. One
cell that moves makes a run stale, so a test ends there. That every cell stands still without a
fault is shown when nbval executes the chapter.
"""

import ast
import contextlib
import io
import re
import symtable
import warnings
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from roughtail.reproduction import LongRun, long_runs
from roughtail.reproduction.publishing import chapters

ROOT = Path(__file__).parents[3]
IN_PLACE = {"add", "append", "extend", "insert", "pop", "remove", "setdefault", "sort", "update"}


class Found(BaseException):
    """Ends a chapter at the run that was asked for."""


def chapter_of(name):
    found = [c for c in chapters.find(ROOT) if f'"{name}"' in c.text_path.read_text("utf-8")]
    assert found, f"No chapter names the long run {name}."
    return found[0]


def names(statement):
    """The chapter's names that a statement binds, that it reads, and that its functions read."""

    def read(scope):
        own = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
        return own.union(*map(read, scope.get_children()))

    scope = symtable.symtable(ast.unparse(statement), "chapter", "exec")
    bound = {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_local()}
    return bound, read(scope), read(scope) if isinstance(statement, ast.FunctionDef) else set()


def altered(statement):
    """The names that it changes in place: ``x[key] = y``, ``x += y`` or ``x.append(y)``."""
    found = set()
    for node in ast.walk(statement):
        match node:
            case ast.AugAssign(target=ast.Name(id=name)):
                found.add(name)
            case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
                found.add(re.match(r"\w*", ast.unparse(node))[0])
            case ast.Attribute(value=ast.Name(id=name), attr=method) if method in IN_PLACE:
                found.add(name)
    return found - {"np"}  # np.append changes nothing


def needed_by_the_last(statements, late=frozenset()):
    """Those that the last depends on. A function reads its ``late`` names only when called."""
    kept, wanted, later = [], set(late), set(late)
    for statement in reversed(statements):
        bound, read, when_called = names(statement)
        if not kept or wanted & (bound | altered(statement)):
            kept.insert(0, statement)
            wanted = wanted - bound | read | altered(statement)
            later |= when_called
    return kept if later == late else needed_by_the_last(statements, later)


@cache
def long_run(name):
    """Executes what the run's definition needs of its chapter, reading earlier runs unchecked."""
    source = chapter_of(name).source()
    if missing := chapters.what_is_missing(source):
        pytest.skip(f"{name}: {missing}")
    code = ast.parse("\n".join(cell.source for cell in source.cells if cell.cell_type == "code"))
    last = next(i for i, statement in enumerate(code.body) if repr(name) in ast.unparse(statement))
    code.body = needed_by_the_last(code.body[: last + 1])

    def define(run):
        if run.name == name:
            raise Found(run)

    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        patch.setattr(LongRun, "__post_init__", define)
        patch.setattr(LongRun, "results", lambda run: long_runs._from_csv(run._read(".csv")))
        try:
            exec(compile(code, name, "exec"), {"__name__": "__main__"})
        except Found as found:
            return found.args[0]
    raise AssertionError(f"The statement that first names {name} does not define it.")


@cache
def stored_cell(name, index):
    """The stored canary's rows for one cell, which the cell must give without a fault."""
    run = long_run(name)
    stored = next(long_runs.stored(name, run.folder))
    assert stored.is_intact() and stored.record["definition"] == run._definition(), "It is stale."
    sound = run._canary_of(index)
    own, every = (
        pd.read_csv(io.StringIO(text), dtype=str, na_filter=False)
        for text in (sound, stored.canary)
    )
    # The file does not say where a cell begins. The rows most like its first are tried first.
    every = every[own.columns]
    for first in (every != own.iloc[0]).sum(axis=1).argsort(kind="stable"):
        rows = every[first : first + len(own)].to_csv(index=False)
        if long_runs._agree(sound, rows):
            return rows
    raise AssertionError(f"Cell {index} of {name} has moved without a fault.")


@pytest.fixture
def notices():
    """``notices(name, plant)``: whether the run's canary moves once ``plant(patch, run)`` has run.

    ``patch`` is a ``MonkeyPatch``. The chapter's own names are in ``run.function.__globals__``,
    where the function is defined in the chapter. Keywords such as ``model="vae"`` pick the cells
    to try. A cell that has moved without the fault fails.
    """

    def check(name, plant, **where):
        run = long_run(name)
        indices = [index for index, cell in enumerate(run.grid) if where.items() <= cell.items()]
        assert indices, f"{name} has no cell with {where}."
        for index in indices:
            expected = stored_cell(name, index)
            with pytest.MonkeyPatch.context() as patch:
                plant(patch, run)
                if not long_runs._agree(run._canary_of(index), expected):
                    return True
        return False

    return check
