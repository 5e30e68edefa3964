"""A command that has to compile says so once, on standard error."""

import json
import sys
from types import SimpleNamespace

import pytest

from roughtail import cli
from roughtail._compiled import compiled
from roughtail.analyses import _keywords
from roughtail.cli._command import Command


def twice(*, no_progress=False, report=None):
    """An analysis that compiles two loops. They have no file, so they cannot be stored."""
    found = [compiled(eval("lambda x: 2 * x"))(x) for x in (1, 2)]
    return SimpleNamespace(to_dict=lambda: found)


def add_parser(commands):
    command = Command(commands, twice, {"no_progress": _keywords.switch, "report": str})
    command.group()("--no-progress")
    command.add_output()


@pytest.mark.parametrize(
    ("flags", "from_shell", "notices"),
    [([], True, 1), (["--no-progress"], True, 0), ([], False, 0)],
)
def test_the_notice_comes_once_and_only_where_it_is_wanted(
    monkeypatch, capsys, flags, from_shell, notices
):
    words = ["twice", "--json", *flags]
    monkeypatch.setattr(cli, "_COMMANDS", [sys.modules[__name__]])
    monkeypatch.setattr(cli.gc, "set_threshold", lambda *_: None)  # it would outlast the test
    monkeypatch.setattr(sys, "argv", ["roughtail", *words])
    assert cli.main(None if from_shell else words) == 0
    out, err = capsys.readouterr()
    assert json.loads(out) == [2, 4]
    assert (
        len(err.splitlines()) == err.count("Compiling") == err.count("NUMBA_CACHE_DIR") == notices
    )


def test_python_stays_silent(capsys):
    assert twice().to_dict() == [2, 4]
    assert capsys.readouterr() == ("", "")
