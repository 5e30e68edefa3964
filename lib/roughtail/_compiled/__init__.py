"""How the library's loops are compiled. Use these decorators, and never Numba's ``cache`` option.

`_cache` stores the machine code. `_shortcuts` compiles it sooner on the releases of Numba that it
is known to suit. Any other release gets plain ``njit``, which only takes longer on a first run.
"""

import gc
import logging
from collections.abc import Callable
from typing import Any
from weakref import WeakSet

import numba
from numba.core import config, event

from roughtail._compiled._cache import store

#: Add a release once ``tests/test_compiled.py`` passes with it listed here.
_SHORTCUTS_SUIT = {(0, minor) for minor in range(61, 69)}
_LOOPS: WeakSet[Any] = WeakSet()
_ONCE = "Compiling numerical code. It is stored for later runs, so this happens only once."
_EVERY_TIME = (
    "Compiling numerical code, which cannot be stored. For this to happen only once, set "
    "NUMBA_CACHE_DIR to a writable folder."
)


class _Compiling(event.Listener):
    """Logs why the caller waits, and pauses the garbage collector, which would find little."""

    def on_start(self, event: Any) -> None:
        if (loop := event.data["dispatcher"]) in _LOOPS:
            logging.getLogger(__name__).info(_ONCE if loop.stats.cache_path else _EVERY_TIME)
            event.data["collecting"] = gc.isenabled()
            gc.disable()

    def on_end(self, event: Any) -> None:
        if event.data.get("collecting"):
            gc.enable()


event.register("numba:compile", _Compiling())


def _cached(*, lean: bool = False, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    options |= {"error_model": "numpy"}

    def decorate(function: Callable[..., Any]) -> Any:
        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        if numba.version_info.short in _SHORTCUTS_SUIT:
            from roughtail._compiled._shortcuts import shortened

            loop = shortened(function, options, lean)
        else:
            loop = numba.njit(**options)(function)
        store(loop)
        _LOOPS.add(loop)
        return loop

    return decorate


#: The usual choice: arithmetic in the order written, and NumPy's rules for dividing by zero.
compiled = _cached(nogil=True)
#: For a few lines that are called from inside a hot loop.
inlined = numba.njit(inline="always", error_model="numpy")
#: Sums and products may be regrouped for vector instructions. Infinities and NaN survive.
regrouped = _cached(fastmath={"reassoc", "contract", "nsz"})
#: For a recursion. Regrouping would lengthen the chain of operations that each step waits for.
recursion = _cached(fastmath={"contract"})
#: As `regrouped` and `recursion`, for functions that make no array and return none, and so need no
#: reference counts. A deep tree of calls compiles much sooner. Python provides the scratch arrays.
#: They call only each other, and leave out Numba's rewrites, which `raise` and `print` need.
lean = _cached(lean=True, fastmath={"reassoc", "contract", "nsz"})
lean_recursion = _cached(lean=True, fastmath={"contract"})
