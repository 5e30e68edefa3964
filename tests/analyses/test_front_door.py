"""What ``import roughtail`` offers, and what it costs."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import roughtail as rt


def test_importing_loads_nothing_until_it_is_used():
    script = """
import sys
import roughtail as rt
loaded = {name for name in sys.modules if "roughtail." in name}
assert loaded == {"roughtail.errors", "roughtail._lazy"}
rt.hurst, rt.validate, rt.reserve, rt.allocate, rt.fia, rt.va_fee, rt.backtest
assert not {"numpy", "pandas", "numba", "matplotlib"} & set(sys.modules)
assert rt.errors.InputError is rt.InputError and rt.plotting.COLOURS
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_editors_see_every_name_that_python_does():
    tree = ast.parse(Path(rt.__file__).read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    seen = {
        a.name: node.module for node in imports for a in node.names if "roughtail" in node.module
    }
    assert seen.pop("deferred") == "roughtail._lazy"
    assert set(seen) == set(rt.__all__) <= set(dir(rt))
    for name, module in seen.items():
        assert getattr(rt, name) is getattr(sys.modules[module], name)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'reserves'"):
        rt.reserves  # noqa: B018
