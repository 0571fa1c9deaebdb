"""Compiled kernels, and a clock that stands still while one is being compiled."""

import functools
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Seconds spent on finished compilations, and when the one under way began. One tuple, for other threads.
_paused: tuple[float, float | None] = (0.0, None)
_depth = 0


def clock() -> float:
    """Seconds from an arbitrary zero, first-run compilation left out."""
    spent, since = _paused
    return (time.monotonic() if since is None else since) - spent


def is_compiling() -> bool:
    """Whether a kernel is being compiled at this moment."""
    return _paused[1] is not None


def _track(event: Any, step: int) -> None:
    # numba compiles under one global lock, so these calls never overlap.
    global _paused, _depth
    if not str(event.data["dispatcher"].py_func.__module__).startswith("schedcert"):
        return
    _depth += step
    spent, since = _paused
    if since is None:
        _paused = (spent, time.monotonic())
    elif not _depth:
        _paused = (spent + time.monotonic() - since, None)


@functools.cache
def _watch_compiler() -> None:
    from numba.core import event

    callbacks = {"on_start": lambda _, seen: _track(seen, 1), "on_end": lambda _, seen: _track(seen, -1)}
    event.register("numba:compile", type("Watcher", (event.Listener,), callbacks)())


def _dispatcher(function: Any, settings: dict[str, Any]) -> Any:
    import numba

    from schedcert.numeric.kernel_cache import KNOWS_NUMBA

    if not KNOWS_NUMBA or numba.config.DISABLE_JIT:
        return numba.njit(**settings)(function)
    from schedcert.numeric.kernel_parts import Kernel, part

    options = {"nopython": True, **settings}
    return (
        part(function, options)
        if options.get("no_cpython_wrapper")
        else Kernel(function, targetoptions=options)
    )


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """`kernel`, with further options for numba."""

    def decorate(function: Function) -> Function:
        from schedcert.numeric.kernel_cache import fingerprint, keep_on_disk

        _watch_compiler()
        # The name is that of its file in the cache.
        function.__qualname__ += f"_{fingerprint(function.__module__)}"
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        return cast(Function, keep_on_disk(_dispatcher(function, settings)))

    return decorate


def inner_kernel(function: Function) -> Function:
    """A `lean_kernel` that only kernels call. It is not compiled anew for each constant, or each width
    of signed number."""
    from numba import types

    def widened(given: Any) -> Any:
        return types.int64 if isinstance(given, types.Integer) and given.signed else types.unliteral(given)

    compiled: Any = kernel_with(_nrt=False, no_cpython_wrapper=True)(function)
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda given, named: template(tuple(map(widened, given)), named)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so no references need be counted."""
    return kernel_with(_nrt=False)(function)


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL.

    It checks neither overflow nor indices and sees no stop signal, so validate before the call and keep each
    call short.
    """
    return kernel_with()(function)
