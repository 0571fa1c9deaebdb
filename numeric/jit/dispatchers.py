"""What a decorated function becomes: a `Kernel`, which Python calls, or a `Part`, which only kernels call.

numba would give every function a wrapper for Python, optimise it, make its machine code and cache that.
Every caller up the chain then links it in and does all of this again. Here only a `Kernel` does it.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from schedcert.numeric.jit.bundle_type import BundleType
from schedcert.numeric.jit.cache import KernelCache
from schedcert.numeric.jit.keys import key_of, names_reached
from schedcert.numeric.jit.pipeline import QuickCompiler, collector_paused


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is linked into other code, and never run where it is."""

    codegen = SimpleNamespace(set_env=lambda _name, _environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0


class _PartCompiler(QuickCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Part(CPUDispatcher):  # type: ignore[misc]
    """A kernel that Python cannot call. It is cached within its callers."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = options | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_PartCompiler)

    def __call__(self, *_arguments: Any) -> None:
        raise TypeError(f"only kernels can call {self.__name__}")

    def _taken_as(self, kind: Any) -> Any:
        """A part that uses only the members of a bundle's base is compiled once for both."""
        if isinstance(kind, BundleType) and kind.base is not None:
            return kind.least_with(names_reached(self))
        return kind

    def get_call_template(self, positional: tuple[Any, ...], named: dict[str, Any]) -> Any:
        return super().get_call_template(tuple(map(self._taken_as, positional)), named)


class WideningPart(Part):
    """A part that is compiled once for all constants, and for signed numbers of all widths."""

    def _taken_as(self, kind: Any) -> Any:
        if isinstance(kind, types.Integer) and kind.signed:
            return types.int64
        return super()._taken_as(types.unliteral(kind))


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Machine code that keeps its callees to itself.

    numba numbers their symbols by counters of the process. In a process that loads kernels which two others
    compiled, one symbol could so stand for two functions, and the linker would take either.
    """

    def _finalize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._finalize_final_module()


class _KernelCompiler(QuickCompiler):
    def __init__(self, kernel: "Kernel", *arguments: Any) -> None:
        super().__init__(*arguments)
        self._kernel = kernel

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with self._kernel.while_compiling(), collector_paused():
            return super().compile_extra(function)

    def _compile_bytecode(self) -> Any:
        # The key takes the place of the process's counter in the kernel's own symbol.
        if key := key_of(self._kernel, self.state.args):
            self.state.func_id.unique_id = key.variant + key.edition
        return super()._compile_bytecode()


@contextmanager
def _compiler_enabled() -> Iterator[None]:
    """Set `NUMBA_DISABLE_JIT` aside. Our kernels use vectors and pointers, so Python cannot run them."""
    disabled = config.DISABLE_JIT
    config.DISABLE_JIT = 0
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Python calls the kernel itself. Other kernels see a `Part` of the same function."""

    def __init__(
        self,
        function: Any,
        options: dict[str, Any],
        while_loading: Callable[[], AbstractContextManager[None]],
        while_compiling: Callable[[], AbstractContextManager[None]],
    ) -> None:
        """Code is fetched within `while_loading`. If the cache lacks it, it is made within both."""
        super().__init__(function, targetoptions=options, pipeline_class=partial(_KernelCompiler, self))
        self._while_loading = while_loading
        self.while_compiling = while_compiling
        self._cache = KernelCache(self)

    def compile(self, argument_types: tuple[Any, ...]) -> Any:
        with self._while_loading(), global_compiler_lock, _compiler_enabled():
            return super().compile(argument_types)

    @cached_property
    def _part(self) -> Part:
        return Part(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._part._numba_type_
