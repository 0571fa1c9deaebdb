"""A kernel that another kernel calls is compiled only as far as its caller needs.

numba would give it a wrapper for Python, optimise it, make its machine code and cache that. Every caller up
the chain then links it in and does all of this again. Here only the kernel that Python calls does it.
"""

from functools import cached_property
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is linked into other code, and never run where it is."""

    codegen = SimpleNamespace(set_env=lambda _name, _environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def part(function: Any, options: dict[str, Any]) -> Any:
    """A kernel that Python cannot call."""
    options = options | {"no_cpython_wrapper": True}
    return _Part(function, targetoptions=options, pipeline_class=_PartCompiler)


class _Part(CPUDispatcher):  # type: ignore[misc]
    def __call__(self, *_given: Any) -> None:
        raise TypeError(f"only kernels can call {self.__name__}")

    def enable_caching(self) -> None:
        """It is cached within its callers."""


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """Python calls the kernel itself. Other kernels see a `part` of the same function."""

    @cached_property
    def _part(self) -> Any:
        return part(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._part._numba_type_
