"""Checks that run on several threads, and share a fixed amount of memory."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from schedcert.numeric.cores import core_count

MAX_THREADS = 8
SHARED_BYTES = 2**30
# Some systems deliver Ctrl-C only between two waits.
WAIT_SECONDS = 0.1


class _Memory:
    def __init__(self) -> None:
        self.reserved = 0
        self.freed = threading.Condition()


_memory = _Memory()


@contextmanager
def room_for(size: int) -> Iterator[None]:
    """Wait until so many bytes are free. What needs more than there is runs alone. Not to be nested."""
    size = min(size, SHARED_BYTES)
    with _memory.freed:
        _memory.freed.wait_for(lambda: _memory.reserved + size <= SHARED_BYTES)
        _memory.reserved += size
    try:
        yield
    finally:
        with _memory.freed:
            _memory.reserved -= size
            _memory.freed.notify_all()


def _thread_count(checks: int) -> int:
    return min(checks, core_count(), MAX_THREADS)


class _Queue:
    """A check counts only once it is marked as passed, so a thread that dies loses none."""

    def __init__(self, checks: Sequence[Callable[[], None]]) -> None:
        self._checks = checks
        self._waiting = list(reversed(range(len(checks))))
        self.has_passed = [False] * len(checks)
        self.faults: list[BaseException] = []
        self.is_closed = False

    def _next(self) -> int | None:
        with suppress(IndexError):
            return None if self.is_closed or self.faults else self._waiting.pop()
        return None

    def work(self) -> None:
        """A thread that runs out of memory leaves its check for later, and ends."""
        while (number := self._next()) is not None:
            try:
                self._checks[number]()
            except MemoryError:
                return
            except BaseException as fault:
                self.faults.append(fault)
            else:
                self.has_passed[number] = True


def _started(queue: _Queue, count: int) -> list[threading.Thread]:
    """As many as the system allows."""
    threads = []
    with suppress(RuntimeError):
        for _ in range(count):
            thread = threading.Thread(target=queue.work, daemon=True)
            thread.start()
            threads.append(thread)
    return threads


def run_side_by_side(checks: Sequence[Callable[[], None]]) -> None:
    """Raises the first fault. Compiled code is deaf to Ctrl-C, so the main thread only waits."""
    queue = _Queue(checks)
    is_main = threading.current_thread() is threading.main_thread()
    try:
        threads = _started(queue, _thread_count(len(checks)) - (0 if is_main else 1))
        if not is_main:
            queue.work()
        for thread in threads:
            while thread.is_alive():
                thread.join(WAIT_SECONDS)
    finally:
        queue.is_closed = True
    if queue.faults:
        raise queue.faults[0]
    # Some may have found no thread, or too little memory beside the others.
    for check, has_passed in zip(checks, queue.has_passed, strict=True):
        if not has_passed:
            check()
