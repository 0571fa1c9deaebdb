"""Ctrl-C, and the SIGTERM that a cluster's queue sends in its place.

Only the command installs these handlers. The library leaves its caller's signals alone.
"""

import contextlib
import os
import signal
from collections.abc import Iterator

from schedcert.cli.statuses import INTERRUPTED

_STANDARD_ERROR = 2


class _State:
    has_come = False
    is_saving = False
    came_while_saving = False


_state = _State()


def has_come() -> bool:
    """Whether a signal has come at all."""
    return _state.has_come


def came_while_saving() -> bool:
    return _state.came_while_saving


@contextlib.contextmanager
def finishing_files() -> Iterator[None]:
    """A signal that comes within this interrupts nothing. It only sets the exit status."""
    was_saving = _state.is_saving
    _state.is_saving = True
    try:
        yield
    finally:
        _state.is_saving = was_saving


def _interrupt(number: int, _frame: object) -> None:
    # A queue may send SIGTERM again and again, which must not cut short the ending that the first began.
    is_repeat = number == signal.SIGTERM and _state.has_come
    _state.has_come = True
    if _state.is_saving:
        _wait_for_files()
    elif not is_repeat:
        raise KeyboardInterrupt


def _wait_for_files() -> None:
    if _state.came_while_saving:
        return
    _state.came_while_saving = True
    # A handler may run in the middle of a write to `sys.stderr`, so it cannot use that.
    with contextlib.suppress(OSError):
        os.write(_STANDARD_ERROR, b"Interrupted while saving. Finishing the files first.\n")


def _handle_with(handler: "signal._HANDLER") -> None:
    """A signal that the parent process chose to ignore stays ignored."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def exit_at_once() -> None:
    """For the start, when there is nothing to save."""
    _handle_with(lambda *_: os._exit(INTERRUPTED))


def interrupt_the_work() -> None:
    _handle_with(_interrupt)


def ignore() -> None:
    """For the end, when all is saved and printed."""
    _handle_with(signal.SIG_IGN)
