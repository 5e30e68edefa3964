"""The pinned versions, against the oldest Python that the project admits."""

import tomllib
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


def pins():
    for path in (ROOT / "requirements").glob("*.txt"):
        for line in path.read_text().splitlines():
            if line[:1].isalnum():
                yield Requirement(line.partition("#")[0].strip())


def test_every_installed_pin_admits_the_oldest_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    oldest = project["requires-python"].removeprefix(">=") + ".0"
    installed = {canonicalize_name(each.name): each for each in distributions()}
    admits = {
        str(pin): oldest in SpecifierSet(package.metadata.get("Requires-Python", ""))
        for pin in pins()
        if (package := installed.get(canonicalize_name(pin.name)))
        and package.version in pin.specifier
        and (not pin.marker or pin.marker.evaluate({"python_full_version": oldest}))
    }
    assert set(admits.values()) == {True}, [pin for pin in admits if not admits[pin]]
