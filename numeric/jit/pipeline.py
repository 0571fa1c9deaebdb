"""numba's compiler, without the work that our kernels do not need. The optimiser runs as it always does."""

import functools
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.core.typed_passes import AnnotateTypes, IRLegalization, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from schedcert.numeric.jit.call_types import remembering_context


@functools.cache
def _size_of(llvm_type: Any) -> int:
    """numba asks this for every variable, and LLVM parses a whole module to answer."""
    return cpu_target.target_context.get_abi_sizeof(llvm_type)


def _has_inner_functions(function: Any) -> bool:
    return any(isinstance(constant, CodeType) for constant in function.__code__.co_consts)


class QuickCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state = self.state
        state.typingctx = remembering_context(state.typingctx, state.flags.summary())
        # The target context is this compilation's own copy.
        state.targetctx.typing_context = state.typingctx
        state.targetctx.get_abi_sizeof = _size_of

    def _needless_passes(self) -> set[Any]:
        # The annotations are only for people to read.
        needless = {AnnotateTypes}
        if self.state.flags.nrt:
            return needless
        # Code that allocates nothing has no array expressions to fuse, and no references to drop.
        needless |= {NopythonRewrites, IRLegalization}
        if not _has_inner_functions(self.state.func_id.func):
            needless.add(InlineClosureLikes)
        return needless

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        needless = self._needless_passes()
        pipeline.passes = [(step, title) for step, title in pipeline.passes if step not in needless]
        pipeline.finalize()
        return [pipeline]


@contextmanager
def collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, and the garbage collector would go through them many times."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
        # The sweep that is owed is part of compiling, and must not come out of the caller's time limit.
        gc.collect(generation=1)
    finally:
        gc.enable()
