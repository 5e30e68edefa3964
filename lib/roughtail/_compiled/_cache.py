"""Stored machine code, and when it is out of date.

A loop's machine code holds the helpers that it calls and the constants that it reads, but Numba's
cache looks only at the loop's own file. Here the code is stored under a digest of the loop's
module and of all that the module imports from the library, directly or not. That includes this
package, and so the compiler's options.
"""

import contextlib
import hashlib
import re
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_PACKAGE = Path(__file__).parents[1]
_LOADED = time.time()
# Parsing every module would add to the time of each import. A test holds this to the parser.
_IMPORT = re.compile(r"^ *(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.M)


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


def store(loop: Any) -> None:
    """Have a compiled function keep its machine code, wherever that is safe."""
    path = Path(loop.py_func.__code__.co_filename)
    if not path.is_file():
        return
    files, now = _sources(path), time.time()
    # A file that has changed under a running process may not hold the code that it runs.
    if not any(_LOADED < file.stat().st_mtime <= now for file in files):
        digest = hashlib.sha256(b"".join(_read(file)[0] for file in files))
        # Numba raises this if it has no folder to write in. Each process then compiles anew:
        # the stored code is a pickle, which must not be read from a shared temporary folder.
        with contextlib.suppress(RuntimeError):
            loop._cache = _Cache(loop.py_func, digest.hexdigest()[:16])
