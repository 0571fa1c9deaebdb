"""The decorators that make kernels, and a clock that stands still while one is being compiled.

numba is imported only when a function is decorated, since most users of the clock do not need it.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_USUAL_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Pauses(NamedTuple):
    finished_seconds: float
    # When the compilation that is under way began.
    since: float | None


# It is replaced as a whole, so that other threads never see half of a change.
_pauses = _Pauses(0.0, None)


def clock() -> float:
    """Seconds from an arbitrary zero, first-run compilation left out."""
    pauses = _pauses
    now = time.monotonic() if pauses.since is None else pauses.since
    return now - pauses.finished_seconds


def is_compiling() -> bool:
    """Whether a kernel is being compiled at this moment."""
    return _pauses.since is not None


@contextmanager
def _clock_paused() -> Iterator[None]:
    # numba compiles under one global lock, so two pauses never overlap.
    global _pauses
    before = _pauses.finished_seconds
    since = time.monotonic()
    _pauses = _Pauses(before, since)
    try:
        yield
    finally:
        _pauses = _Pauses(before + time.monotonic() - since, None)


class _Stopwatch:
    """Runs on `clock` while any thread is within `running`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._since = 0.0
        self._finished_seconds = 0.0

    def seconds(self) -> float:
        with self._lock:
            return self._finished_seconds + (clock() - self._since if self._users else 0.0)

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._since = clock()
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._finished_seconds += clock() - self._since


_loading = _Stopwatch()


def loading_seconds() -> float:
    """The seconds of `clock` that have gone on importing numba and on loading kernels from the cache."""
    return _loading.seconds()


def _dispatchers() -> ModuleType:
    with _loading.running():
        from schedcert.numeric.jit import dispatchers
    return dispatchers


@contextmanager
def awaiting_compilation() -> Iterator[None]:
    """The clock stands still while another process compiles for this one."""
    with _dispatchers().global_compiler_lock, _clock_paused():
        yield


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """`kernel`, with further options for numba."""

    def decorate(function: Function) -> Function:
        all_options = _USUAL_OPTIONS | options
        if options.get("no_cpython_wrapper"):
            return _dispatchers().Part(function, all_options)
        return _dispatchers().Kernel(function, all_options, _loading.running, _clock_paused)

    return decorate


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL.

    It checks neither overflow nor indices and sees no stop signal, so validate before the call and keep each
    call short.
    """
    return kernel_with()(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so no references need be counted."""
    return kernel_with(_nrt=False)(function)


def inner_kernel(function: Function) -> Function:
    """A `lean_kernel` that only kernels call. It is compiled once for all constants and widths of number."""
    return _dispatchers().WideningPart(function, _USUAL_OPTIONS | {"_nrt": False})


def inlined_kernel(function: Function) -> Function:
    """A `lean_kernel` that becomes part of each kernel that calls it. Its numbers keep their widths."""
    return kernel_with(_nrt=False, forceinline=True, no_cpython_wrapper=True)(function)
