"""A change to the library takes effect although Numba's cache is warm."""

import ast
import gc
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from roughtail import _compiled
from roughtail._compiled import _cache

LIBRARY = Path(_compiled.__file__).parents[1]
LATER_NUMBA = "import numba\nnumba.version_info = numba.version_info._replace(short=(9, 0))\n"
with_shortcuts = pytest.mark.skipif(
    numba.version_info.short not in _compiled._SHORTCUTS_SUIT, reason="this Numba gets plain njit"
)
#: A loop, the helper that it calls, and a constant that only the helper imports.
MODULES = {
    "__init__": "",
    "unrelated": "",
    "constants": "ALPHA = 0.5\n",
    "helper": (
        "from roughtail._compiled import compiled\nfrom .constants import ALPHA\n"
        "@compiled\ndef step(x):\n    return ALPHA / x\n"
    ),
    "loop": (
        "from roughtail import (\n    _compiled,  # (for the decorator)\n    helper,\n)\n"
        "@_compiled.compiled\ndef run(x):\n    return helper.step(x)\n"
    ),
}
REPORT = """
from roughtail.loop import run
try:
    print(run({x}), "stored" if run.stats.cache_hits else "compiled")
except ZeroDivisionError:
    print("raises")
"""


def python(package, code, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(package.parent), **variables}
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def run(package, x=1.0, first=""):
    return python(package, first + REPORT.format(x=x))


def edit(path, old, new):
    """Replace some text, and leave the file's date as it was."""
    text, status = path.read_text(encoding="utf-8"), path.stat()
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    package = tmp_path_factory.mktemp("warm") / "roughtail"
    package.mkdir()
    shutil.copytree(LIBRARY / "_compiled", package / "_compiled")
    for name, text in MODULES.items():
        (package / f"{name}.py").write_text(text)
    assert run(package) == "0.5 compiled"
    return package


@pytest.fixture
def package(warm, tmp_path):
    return shutil.copytree(warm, tmp_path / "roughtail")


def test_an_unrelated_change_or_a_new_date_compiles_nothing(package):
    (package / "unrelated.py").write_text("BETA = 1\n")
    (package / "helper.py").touch()
    assert run(package) == "0.5 stored"


@pytest.mark.parametrize(
    ("module", "old", "new", "x", "expected"),
    [
        ("helper", "ALPHA / x", "ALPHA / x / 2", 1.0, "0.25 compiled"),
        ("constants", "0.5", "0.7", 1.0, "0.7 compiled"),
        ("_compiled/__init__", '"error_model": "numpy"', '"error_model": "python"', 0.0, "raises"),
    ],
)
def test_a_change_in_another_file_takes_effect_and_leaves_no_old_code(
    package, module, old, new, x, expected
):
    before = set((package / "__pycache__").iterdir())
    edit(package / f"{module}.py", old, new)
    assert run(package, x) == expected
    after = set((package / "__pycache__").iterdir())
    assert len(after) == len(before) and not after & before


def test_a_process_that_outlives_a_change_does_not_store_its_old_code(package):
    pull = (
        "import pathlib, time\nfrom roughtail import _compiled, constants\ntime.sleep(0.05)\n"
        "pathlib.Path(constants.__file__).write_text('ALPHA = 0.7')"
    )
    assert run(package, first=pull) == "0.5 compiled"
    assert run(package) == "0.7 compiled"


def test_the_loops_are_plain_functions_when_numba_is_switched_off(package):
    code = "from roughtail.loop import run; print(run(1.0), vars(run))"
    assert python(package, code, NUMBA_DISABLE_JIT="1") == "0.5 {}"


def test_compiling_is_logged_and_loading_is_not(package):
    log = "import logging, sys\nlogging.basicConfig(level='INFO', stream=sys.stdout)"
    assert run(package, first=log) == "0.5 stored"
    shutil.rmtree(package / "__pycache__")
    notice, result = run(package, first=log).splitlines()
    assert notice.endswith("so this happens only once.") and result == "0.5 compiled"


def defined(source):
    """Functions without a file, which are never stored."""
    names = vars(_compiled) | {"np": np}
    exec(source, names)
    return names


@with_shortcuts
@pytest.mark.parametrize("decorator", ["compiled", "lean"])
def test_a_helper_is_compiled_for_python_only_when_python_calls_it(decorator):
    names = defined(
        f"@{decorator}\ndef last(x):\n    return x[-1]\n"
        "@compiled\ndef loop(x):\n    return 2 * last(x)"
    )
    assert names["loop"](np.arange(4.0)) == 6
    assert not names["last"].signatures
    assert names["last"](np.arange(4.0)) == 3


@with_shortcuts
def test_a_remembered_signature_serves_only_its_own_types_and_our_own_functions():
    method = numba.types.Function.get_call_type
    names = defined(
        "@lean\ndef twice(x):\n    return max(x[0] + x[0], x[1])\n"
        "@lean\ndef wrong(x):\n    return x[0] + x[0].missing"
    )
    found = [names["twice"](np.array([first, 0])) for first in (2, 0.25)]
    assert found == [4, 0.5] and isinstance(found[0], int)
    with pytest.raises(TypingError):
        names["wrong"](np.ones(1))
    assert numba.types.Function.get_call_type is method


def test_a_later_numba_gets_plain_njit_with_the_notice_and_the_cache(package):
    shutil.rmtree(package / "__pycache__")
    (package / "_compiled" / "_shortcuts.py").write_text("raise ImportError")
    log = "import logging, sys\nlogging.basicConfig(level='INFO', stream=sys.stdout)"
    assert run(package, 0.0, LATER_NUMBA + log).endswith("only once.\ninf compiled")
    assert run(package, first=LATER_NUMBA + log) == "0.5 stored"


def test_plain_njit_gives_the_same_results(monkeypatch):
    """The likelihood's cost calls both kinds of lean function."""
    source = (LIBRARY / "market_risk" / "_garch_likelihood.py").read_text(encoding="utf-8")
    source += "@regrouped\ndef total(x):\n    return dot(x, x)\n"
    r, x = np.random.default_rng(1).normal(size=(2, 100))
    point = np.array([0.1, -0.1, 0.05, 0.1, 0.9, 0.2])
    results = []
    for suited in (_compiled._SHORTCUTS_SUIT, set()):
        monkeypatch.setattr(_compiled, "_SHORTCUTS_SUIT", suited)
        names, work = defined(source), np.zeros((3, 100))
        results.append([names["cost"](point, r, x, 1.0, work), names["total"](x), *work.flat])
    assert type(names["cost"]) is type(numba.njit(lambda: None))
    assert results[1] == pytest.approx(results[0], rel=1e-12)


def test_a_function_may_call_itself():
    names = defined(
        "@compiled\ndef factorial(n):\n    return 1 if n < 2 else n * factorial(n - 1)\n"
        "@compiled\ndef loop(n):\n    return factorial(n) + 1"
    )
    assert (names["loop"](4), names["factorial"](5)) == (25, 120)


def test_the_garbage_collector_runs_again_after_a_failure_to_compile():
    with pytest.raises(TypingError):
        defined("@compiled\ndef loop(x):\n    return x.missing")["loop"](1.0)
    assert gc.isenabled()


def test_a_full_disk_costs_only_the_cache(package):
    full = (
        "from numba.core.caching import IndexDataCacheFile\n"
        "def save(*_):\n    raise OSError('No space left on device')\n"
        "IndexDataCacheFile.save = save"
    )
    shutil.rmtree(package / "__pycache__")
    assert run(package, first=full) == "0.5 compiled"


def test_a_read_only_install_with_no_home_computes_and_draws(tmp_path):
    """A file stands where each folder would be made, since permissions do not stop root."""
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(LIBRARY, tmp_path / "lib" / "roughtail", ignore=ignored)
    (home := tmp_path / "home").touch()
    (tmp_path / "data").symlink_to(LIBRARY.parents[1] / "data")
    for module in list(package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    code = (
        "import io, numpy as np, roughtail as rt\nfrom roughtail._random import normals\n"
        "draws = normals(np.random.default_rng(1), (2000,))\n"
        "rt.hurst(np.exp(draws.cumsum() / 50), kind='variance').plot()\n"
        "import matplotlib.pyplot as plt\nplt.savefig(io.BytesIO())\n"
        "print(rt.__file__, draws[0] == np.random.default_rng(1).standard_normal())"
    )
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"], str(home))
    found = python(package, code, **nowhere, MPLCONFIGDIR="", MPLBACKEND="agg")
    assert found == f"{package / '__init__.py'} True"


def test_the_garch_fit_depends_on_its_recursion_and_not_on_other_methods():
    found = _cache._sources(LIBRARY / "market_risk" / "_rolling_kernel.py")
    options = LIBRARY / "_compiled"
    assert {LIBRARY / "market_risk" / "_garch_likelihood.py", *options.glob("*.py")} < set(found)
    assert {path.parent for path in found} == {LIBRARY, options, LIBRARY / "market_risk"}


def test_halving_alpha_in_the_garch_recursion_changes_the_fit(tmp_path):
    package = shutil.copytree(LIBRARY, tmp_path / "roughtail")
    code = (
        "import numpy as np; from roughtail.market_risk import Garch\n"
        "rng = np.random.default_rng(1)\n"
        "levels = np.cumsum(rng.normal(size=400) * np.repeat([1, 3] * 5, 40))[:, None]\n"
        "print(Garch().fit(levels).sample(levels, [399], steps=1, paths=10, rng=2).std())"
    )
    before = float(python(package, code))
    assert list(package.glob("market_risk/__pycache__/_rolling_kernel.*.nbc"))
    recursion = package / "market_risk" / "_garch_likelihood.py"
    edit(recursion, "(omega + alpha * square)", "(omega + alpha / 2 * square)")
    assert float(python(package, code)) != pytest.approx(before, rel=1e-3)


def test_the_search_for_imports_misses_none_that_the_parser_finds():
    for path in LIBRARY.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        found = set(_cache._imported(path, text))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                line = ast.unparse(node)
                used = set(_cache._imported(path, line))
                assert used <= found, (path, line)
                assert bool(used) == bool(re.match(r"\w+ (roughtail|\.)", line)), (path, line)


def test_no_module_uses_numbas_own_cache():
    texts = {path: path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.py")}
    assert [path for path, text in texts.items() if re.search(r"\bcache *= *True", text)] == []
