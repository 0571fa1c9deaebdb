"""Compiled kernels, and a clock that stands still while one is being compiled."""

import functools
import pickle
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


def _load_lightly(dispatcher: Any) -> Any:
    """numba sets up its whole compiler before it reads a cached kernel, which needs only its runtime.

    This reaches into numba, so it is done only for the releases on which it was tried.
    """
    import numba

    if numba.__version__.startswith("0.68.") and hasattr(dispatcher, "_cache"):
        from numba.core.runtime import rtsys

        cache = dispatcher._cache

        def load_overload(signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            try:
                return cache._load_overload(signature, context)
            except (OSError, EOFError, pickle.UnpicklingError):
                return None

        cache.load_overload = load_overload
    return dispatcher


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """`kernel`, with further options for numba."""

    def decorate(function: Function) -> Function:
        import numba

        _watch_compiler()
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        try:
            return cast(Function, _load_lightly(numba.njit(cache=True, **settings)(function)))
        except RuntimeError:  # Neither the install nor the home folder can be written to.
            return cast(Function, numba.njit(**settings)(function))

    return decorate


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL.

    Keep a kernel's callees in its own module, or its cache goes stale. It checks neither overflow nor
    indices and sees no stop signal, so validate before the call and keep each call short.
    """
    return kernel_with()(function)
