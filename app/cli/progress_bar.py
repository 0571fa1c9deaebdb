"""How far a long command has come: a bar on a terminal, and elsewhere a line now and then."""

import contextlib
import math
import time
from datetime import timedelta
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from schedcert.cli.terminal import is_interactive, tell
from schedcert.output.text import harmless

REDRAW_SECONDS = 0.2
LINE_SECONDS = 15.0


class Bar:
    def __init__(self) -> None:
        self._bar: Progress | None = None
        if is_interactive():
            columns = BarColumn(bar_width=24), TextColumn("{task.description}", markup=False)
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
            self._task = self._bar.add_task("")
        self._due = 0.0

    def show(self, done: int, total: int, words: str, seconds_left: float | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (REDRAW_SECONDS if self._bar else LINE_SECONDS)
        left = "?" if seconds_left is None else timedelta(seconds=math.ceil(min(seconds_left, 1e12)))
        line = harmless(f"{words}, {left} left")
        with contextlib.suppress(OSError):  # Nobody is reading.
            if self._bar is None:
                tell(line)
            else:
                self._bar.start()
                self._bar.update(self._task, completed=done, total=total, description=line, refresh=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()
