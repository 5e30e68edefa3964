"""A package's names load on first use, and behave as if they had been imported at once."""

import importlib
import pkgutil
import py_compile
import subprocess
import sys
from pathlib import Path

import pytest

import roughtail

DEFERRING = [
    ".".join(path.parent.relative_to(Path(roughtail.__file__).parents[1]).parts)
    for path in sorted(Path(roughtail.__file__).parent.rglob("__init__.py"))
    if "deferred(__name__)" in path.read_text(encoding="utf-8")
]
INIT = """
from roughtail._lazy import deferred

if not deferred(__name__):
    from toy.broken import nothing
    from toy.one import ONE as UNIT
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "toy").mkdir()
    texts = {"__init__": INIT, "one": "ONE = 1", "two": "TWO = 2", "broken": "import not_installed"}
    for name, text in texts.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    yield folder
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


def test_a_name_is_listed_before_it_is_loaded_and_a_submodule_needs_no_import(folder):
    toy = importlib.import_module("toy")
    assert "UNIT" in dir(toy) and "toy.one" not in sys.modules
    assert (toy.UNIT, toy.two.TWO) == (1, 2)
    assert not any(hasattr(toy, name) for name in ("ONE", "three", "one.ONE", "__init__.py"))


def test_a_failed_import_gives_its_own_error_each_time(folder):
    toy = importlib.import_module("toy")
    for _ in range(2):
        with pytest.raises(ModuleNotFoundError, match="not_installed"):
            toy.nothing  # noqa: B018


def test_a_reloaded_package_takes_its_names_afresh(folder):
    toy = importlib.import_module("toy")
    toy.one.ONE = toy.UNIT + 1
    assert importlib.reload(toy).UNIT == 2


def test_without_its_source_a_package_imports_at_once(folder):
    (folder / "broken.py").write_text("nothing = None")
    py_compile.compile(folder / "__init__.py", folder / "__init__.pyc")
    (folder / "__init__.py").unlink()
    assert vars(importlib.import_module("toy"))["UNIT"] == 1


@pytest.mark.parametrize("name", DEFERRING)
def test_every_export_answers_and_no_submodule_would_replace_it(name):
    package = importlib.import_module(name)
    assert set(package.__all__) <= set(dir(package))
    exports = {export: getattr(package, export) for export in package.__all__}
    for module in pkgutil.iter_modules(package.__path__):
        if module.name in exports:
            assert exports[module.name].__name__ == f"{name}.{module.name}"


def test_the_fee_without_surrender_loads_only_numpy_and_scipy():
    script = """
import sys
from roughtail.cli import main
assert main(["va-fee", "--no-surrender"]) == main(["va-fee", "--no-surrender", "--json"]) == 0
slow = {"pandas", "numba", "matplotlib", "sklearn", "tqdm", "scipy.stats"} & set(sys.modules)
assert not slow, slow
"""
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)
