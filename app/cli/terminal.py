"""Results to standard output; progress and warnings to standard error."""

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Self, TextIO

from schedcert.instances.errors import InputError
from schedcert.numeric.compiling import is_compiling
from schedcert.output.text import at_most, figure, harmless
from schedcert.solving.board import VerifyingBoard
from schedcert.verify.gap import gap

# Windows says with EINVAL that a pipe's reader has gone.
_READER_HAS_GONE = (errno.EPIPE, errno.ESHUTDOWN, errno.EINVAL)
COMPILING = "Compiling for the first run. This does not count against the time limit."
# The seconds between two lines on a long proof: if it has news, and if it has none.
SHORTEST_SILENCE = 3.0
LONGEST_SILENCE = 55.0


def give_up_on(stream: TextIO) -> None:
    """Send all that is still to come, or waits in its buffer, nowhere."""
    with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def write(content: str) -> None:
    """Print as it is. A reader such as `head` may leave early, so that changes no exit status."""
    if sys.stdout is None:
        raise InputError("standard output: cannot be written (it is closed)")
    try:
        sys.stdout.write(content)
        sys.stdout.flush()
    except OSError as error:
        give_up_on(sys.stdout)
        if error.errno not in _READER_HAS_GONE:
            raise InputError(f"standard output: cannot be written ({error.strerror})") from None
        warn(["standard output was closed before everything was printed"])


def say(lines: Iterable[str]) -> None:
    write("".join(harmless(line) + "\n" for line in lines))


def tell(message: str, end: str = "\n") -> None:
    """A message that cannot be shown must not cost the result, so this never fails."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.write(message + end)
        sys.stderr.flush()
    except OSError:
        give_up_on(sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {harmless(warning)}")


def is_interactive() -> bool:
    """Whether progress is shown on a terminal."""
    return sys.stderr is not None and sys.stderr.isatty()


def _standing(board: VerifyingBoard) -> str:
    score = board.score
    # A line in a log stays, so a long proof shows no bound that is only expected.
    bound = max(board.bound, board.expected) if board.long_proof is None else board.bound
    best = "-" if score is None else figure(score[0])
    open_gap = "-" if score is None else at_most(max(0.0, float(gap(score[0], bound))))
    line = f"{board.elapsed():5.1f} s  best {best}  bound {figure(bound)}  gap {open_gap}"
    return f"{line}  {board.long_proof}" if board.long_proof else line


class LiveLine:
    """Announces compilation, and on a terminal keeps one line of best value, bound and gap up to date.

    Elsewhere a long proof gets a new line now and then.
    """

    def __init__(self) -> None:
        self._announced = False
        self._shown = ""
        self._told_figures: object = None
        self._told_at = 0.0

    def __call__(self, board: VerifyingBoard) -> None:
        if is_compiling() and not self._announced:
            self._announced = True
            self._show("")
            tell(COMPILING)
        if is_interactive():
            self._show(_standing(board))
        elif board.long_proof is not None:
            self._tell_if_due(board)

    def _tell_if_due(self, board: VerifyingBoard) -> None:
        figures = board.score, board.bound
        pause = LONGEST_SILENCE if figures == self._told_figures else SHORTEST_SILENCE
        if board.elapsed() >= self._told_at + pause:
            self._told_figures = figures
            self._told_at = board.elapsed()
            tell(_standing(board))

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
