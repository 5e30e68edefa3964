"""Ways to compile sooner, through Numba's private classes. They change no arithmetic option.

Numba would give each helper its own machine code and a wrapper for Python, although the loop that
calls it takes a copy. Here a function gets those only when Python calls it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types.functions import BaseFunction

_SIGNATURES: dict[tuple[Any, ...], Any] = {}
_call_type = BaseFunction.get_call_type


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


def _remembered_call_type(self: Any, context: Any, args: Any, kws: Any) -> Any:
    if kws:
        return _call_type(self, context, args, kws)
    if (found := _SIGNATURES.get(key := (self, *args))) is None:
        found = _call_type(self, context, args, kws)
        # An operation that is written in Python is compiled anew for each set of options.
        if found is not None and self.get_impl_key(found) is self.typing_key:
            _SIGNATURES[key] = found
    return found


@contextmanager
def _signatures_remembered() -> Iterator[None]:
    """Numba would search all its signatures for every sum and index, several times over.

    It compiles under a lock, so no other thread's functions meet the replaced method.
    """
    kind: Any = BaseFunction
    before, kind.get_call_type = kind.get_call_type, _remembered_call_type
    try:
        yield
    finally:
        kind.get_call_type = before


class _Compiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        flags = self.state.flags
        loop, helper = (JITCodeLibrary, _HelperCode) if flags.nrt else (_LeanCode, _LeanHelperCode)
        code = helper if flags.no_cpython_wrapper else loop
        self.state.library = code(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        with nullcontext() if flags.nrt else _signatures_remembered():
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


def shortened(function: Callable[..., Any], options: dict[str, Any], lean: bool) -> Any:
    """What ``njit(**options)`` makes of a function, but quicker to compile."""
    private = {"nopython": True, "no_cfunc_wrapper": True}
    if lean:
        private |= {"_nrt": False, "no_rewrites": True}
    return _Loop(function, {}, options | private, _Compiler)
