"""How the library's loops are compiled, and when their stored machine code is out of date.

A loop's machine code holds the helpers that it calls and the constants that it reads, but Numba's
cache looks only at the loop's own file. Here the code is stored under a digest of the loop's
module and of all that the module imports from the library, directly or not. That includes this
file, and so the options below. Use these decorators, and never Numba's ``cache`` option.

Numba would also give each helper its own machine code and a wrapper for Python, although the loop
that calls it takes a copy. Here a function gets those only when Python calls it.
"""

import contextlib
import gc
import hashlib
import logging
import re
import time
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from numba import njit
from numba.core import config, event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_PACKAGE = Path(__file__).parent
_LOADED = time.time()
# Parsing every module would add to the time of each import. A test holds this to the parser.
_IMPORT = re.compile(r"^ *(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.M)
_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_ONCE = "Compiling numerical code. It is stored for later runs, so this happens only once."
_EVERY_TIME = (
    "Compiling numerical code, which cannot be stored. For this to happen only once, set "
    "NUMBA_CACHE_DIR to a writable folder."
)


def _imported(path: Path, text: str) -> Iterator[Path]:
    """The library's files from which the module at ``path`` takes a name."""
    for origin, names in _IMPORT.findall(re.sub("#.*", "", text)):
        dots = len(origin) - len(origin.lstrip("."))
        start = path.parents[dots - 1] if dots else _PACKAGE.parent
        for name in re.findall(r"(?:^|[(,])\s*([\w.*]+)", names):
            parts = [part for part in f"{origin}.{name}".split(".") if part]
            if not dots and parts[:1] != [_PACKAGE.name]:
                continue
            # The name is a module's, or else that of something in the module before it.
            places = [start.joinpath(*parts), start.joinpath(*parts[:-1])]
            files = (f for place in places for f in (place / "__init__.py", Path(f"{place}.py")))
            if found := next(filter(Path.is_file, files), None):
                yield found


@cache
def _read(path: Path) -> tuple[bytes, frozenset[Path]]:
    content = path.read_bytes()
    return hashlib.sha256(content).digest(), frozenset(_imported(path, content.decode()))


def _sources(path: Path) -> list[Path]:
    """The file, and the library's files that it imports, directly or not."""
    found, waiting = set(), {path}
    while waiting:
        found |= waiting
        waiting = {used for file in waiting for used in _read(file)[1]} - found
    return sorted(found)


class _Cache(FunctionCache):
    """Numba's cache, with the digest in the names of its files.

    Numba writes an index before the code that it points to. Were the names reused, a process that
    started between the two writes would find the old code under the new index.
    """

    def __init__(self, function: Callable[..., Any], digest: str) -> None:
        super().__init__(function)
        self._module, self._digest = Path(function.__code__.co_filename).stem, digest
        name = f"{self._impl.filename_base}.{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)

    def save_overload(self, sig: Any, data: Any) -> None:
        for file in Path(self.cache_path).glob(f"{self._module}.*.nb[ic]"):
            if self._digest not in file.name:
                with contextlib.suppress(OSError):  # another process may be at the same job
                    file.unlink()
        with contextlib.suppress(OSError):  # a full disk costs the cache, and not the result
            super().save_overload(sig, data)


class _HelperCode(JITCodeLibrary):
    """A helper's LLVM code, which becomes machine code only inside the loops that call it."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps the copy that callers take
        # Numba needs the module's variables in memory. LLVM emits no function that is marked so.
        for function in self.get_defined_functions():
            function.linkage = "available_externally"
        super()._finalize_final_module()


class _LeanCode(JITCodeLibrary):
    """Code without reference counts. It skips the rounds of optimisation that remove those."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        made = self._codegen._module_pass_manager()
        manager, *builder = made if isinstance(made, tuple) else [made]  # as Numba 0.61 gives it
        manager.run(self._final_module, *builder)


class _LeanHelperCode(_HelperCode, _LeanCode):
    """It is optimised once, with the outermost loop, and not again at each level of calls."""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not (function.is_declaration or function.linkage):
                function.attributes.add("noinline")  # each copy would be optimised anew
        super().add_ir_module(ir_module)

    def _optimize_final_module(self) -> None:
        pass


class _Compiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        flags = self.state.flags
        loop, helper = (JITCodeLibrary, _HelperCode) if flags.nrt else (_LeanCode, _LeanHelperCode)
        code = helper if flags.no_cpython_wrapper else loop
        self.state.library = code(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _Loop(CPUDispatcher):
    """A compiled function. Other compiled functions call its twin, which Python cannot call."""

    @cached_property
    def _twin(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return CPUDispatcher(self.py_func, {}, options, _Compiler)

    @property
    def _numba_type_(self) -> Any:
        # A function that is named while it is being compiled calls itself.
        return super()._numba_type_ if self.is_compiling else self._twin._numba_type_


class _Compiling(event.Listener):
    """Logs why the caller waits, and pauses the garbage collector, which would find little."""

    def on_start(self, event: Any) -> None:
        if isinstance(loop := event.data["dispatcher"], _Loop):
            logging.getLogger(__name__).info(_ONCE if loop.stats.cache_path else _EVERY_TIME)
            event.data["collecting"] = gc.isenabled()
            gc.disable()

    def on_end(self, event: Any) -> None:
        if event.data.get("collecting"):
            gc.enable()


event.register("numba:compile", _Compiling())


def _cached(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        if config.DISABLE_JIT:  # type: ignore[attr-defined]
            return function
        loop: Any = _Loop(function, {}, _OPTIONS | options, _Compiler)
        path = function.__code__.co_filename
        if not Path(path).is_file():
            return loop
        files, now = _sources(Path(path)), time.time()
        # A file that has changed under a running process may not hold the code that it runs.
        if not any(_LOADED < file.stat().st_mtime <= now for file in files):
            digest = hashlib.sha256(b"".join(_read(file)[0] for file in files))
            # Numba raises this if it has no folder to write in. Each process then compiles anew:
            # the stored code is a pickle, which must not be read from a shared temporary folder.
            with contextlib.suppress(RuntimeError):
                loop._cache = _Cache(function, digest.hexdigest()[:16])
        return loop

    return decorate


#: The usual choice: arithmetic in the order written, and NumPy's rules for dividing by zero.
compiled = _cached(nogil=True)
#: For a few lines that are called from inside a hot loop.
inlined = njit(inline="always", error_model="numpy")
#: Sums and products may be regrouped for vector instructions. Infinities and NaN survive.
regrouped = _cached(fastmath={"reassoc", "contract", "nsz"})
#: For a recursion. Regrouping would lengthen the chain of operations that each step waits for.
recursion = _cached(fastmath={"contract"})
#: As `regrouped` and `recursion`, for functions that make no array and return none, and so need no
#: reference counts. A deep tree of calls compiles much sooner. Python provides the scratch arrays.
#: They call only each other, and leave out Numba's rewrites, which `raise` and `print` need.
lean = _cached(_nrt=False, no_rewrites=True, fastmath={"reassoc", "contract", "nsz"})
lean_recursion = _cached(_nrt=False, no_rewrites=True, fastmath={"contract"})
