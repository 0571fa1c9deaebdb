"""Results to standard output; progress and warnings to standard error."""

import errno
import os
import shutil
import sys
from collections.abc import Iterable
from types import TracebackType
from typing import Self, TextIO

from schedcert.numeric.compiling import is_compiling
from schedcert.output.text import figure, harmless, percent
from schedcert.solving.board import VerifyingBoard
from schedcert.verify.gap import gap


def _send(content: str, stream: TextIO) -> None:
    """A reader that has gone away is no error, and changes no exit status. Windows says so with EINVAL."""
    try:
        stream.write(content)
        stream.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ESHUTDOWN, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def write(content: str) -> None:
    """Print as it is."""
    _send(content, sys.stdout)


def say(lines: Iterable[str]) -> None:
    write("".join(harmless(line) + "\n" for line in lines))


def tell(message: str, end: str = "\n") -> None:
    _send(message + end, sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {harmless(warning)}")


class LiveLine:
    """Announces compilation, and on a terminal keeps one line of best value, bound and gap up to date."""

    def __init__(self) -> None:
        self._announced = False
        self._shown = ""

    def __call__(self, board: VerifyingBoard) -> None:
        if is_compiling() and not self._announced:
            self._announced = True
            self._show("")
            tell("Compiling for the first run. This does not count against the time limit.")
        if sys.stderr.isatty():
            score, bound = board.score, max(board.bound, board.expected)
            best = "-" if score is None else figure(score[0])
            open_gap = "-" if score is None else percent(max(0.0, float(gap(score[0], bound))))
            self._show(f"{board.elapsed():5.1f} s  best {best}  bound {figure(bound)}  gap {open_gap}")

    def _show(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]
        if line != self._shown:
            tell(f"\r{line.ljust(len(self._shown))}\r", end="")
            self._shown = line

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._show("")
