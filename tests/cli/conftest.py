import json
import shlex

import pytest

from roughtail.cli import main


class Command:
    """`roughtail`, given the rest of its line as a shell would be."""

    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, line):
        """The exit status, and what was printed to standard output and to standard error."""
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *self.capsys.readouterr()

    def json(self, line):
        """The result of a run that must succeed quietly, and print strict JSON."""
        status, out, err = self(f"{line} --json")
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    def refusal(self, line):
        """The message of a run that must exit with 2, and print that one line alone."""
        status, out, err = self(line)
        assert (status, out, err.count("\n")) == (2, "", 1)
        return err


@pytest.fixture
def roughtail(tmp_path, monkeypatch, capsys):
    """The command, run in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Command(capsys)
