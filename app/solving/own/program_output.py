"""Follow a running program that prints one schedule after another, or rewrites its file."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from schedcert.solving.own.improvements import Improvements, MethodFailed, NoSchedule

_WORD = re.compile(rb"[^\s,;>\-]+")
_OPENINGS = (b"{", b"[")
_CLOSINGS = (b"}", b"]")
MAX_WHOLE_BYTES = 2**20


class Rewritten:
    """The file may be caught half written, so only what it holds at the end must be a schedule."""

    def __init__(self, path: Path, found: Improvements) -> None:
        self.path = path
        self.found = found
        self._seen = (0, 0)

    def look(self) -> None:
        with contextlib.suppress(OSError, MethodFailed):
            state = self.path.stat()
            if (state.st_mtime_ns, state.st_size) != self._seen:
                self._seen = state.st_mtime_ns, state.st_size
                self.found.take(self.path)

    def finish(self) -> None:
        self.found.take(self.path)


class Printed:
    """A schedule is one line, or the lines up to a blank one, a repeated header, the end of its JSON or a
    pause. Lines that are no schedule are passed over.
    """

    def __init__(self, path: Path, found: Improvements) -> None:
        self.path = path
        self.found = found
        self._jobs = len(found.instance.labels[0])
        self._position = 0
        self._lines = 0
        self._is_tried = True
        self._block: list[bytes] = []
        # When it last printed. Reading and verifying that is our time, and makes no schedule late.
        self._moment = 0.0

    def look(self) -> None:
        if not self._read(whole_lines=True) and not self._is_tried:
            self._is_tried = True
            if self._take(self._block):
                self._block = []

    def finish(self) -> None:
        self._read(whole_lines=False)
        self._end_block()
        improvements = len(self.found.steps) + len(self.found.late)
        if not improvements:
            self.found.take(self.path, self._moment)
        elif self._lines > improvements and self._position <= MAX_WHOLE_BYTES:
            # Lines that are not each an improvement may be one schedule, such as an order for each stage.
            whole = replace(self.found, best=None, steps=[], late=[])
            # Lines that came after the limit must not change what came within it.
            is_split = (
                bool(self.found.steps) and self.found.steps[0].seconds <= self.found.limit < self._moment
            )
            with contextlib.suppress(MethodFailed):
                whole.take(self.path, self._moment)
                if whole.best is not None and not is_split:
                    self.found.best = whole.best
                    self.found.score = whole.score
                    self.found.steps = whole.steps

    def _read(self, *, whole_lines: bool) -> bool:
        with self.path.open("rb") as file:
            file.seek(self._position)
            fresh = file.read()
        fresh = fresh[: fresh.rfind(b"\n") + 1] if whole_lines else fresh
        self._position += len(fresh)
        if fresh:
            self._moment = self.found.seconds
        for line in fresh.splitlines():
            self._add(line.rstrip())
        return bool(fresh)

    def _add(self, line: bytes) -> None:
        self._lines += bool(line)
        if not line or line in _OPENINGS or self._block[:1] == [line]:
            self._end_block()
        # A row of a table can happen to list the jobs, and so can a line within JSON.
        is_row = bool(self._block) and (
            self._block[0] in _OPENINGS or len(_WORD.findall(line)) == len(_WORD.findall(self._block[-1]))
        )
        if not line or (not is_row and self._take([line])):
            self._block = []
            return
        self._block.append(line)
        self._is_tried = False
        if line in _CLOSINGS:
            self._end_block()

    def _end_block(self) -> None:
        self._take(self._block)
        self._block = []

    def _take(self, lines: list[bytes]) -> bool:
        content = b"\n".join(lines)
        piece = self.path.with_stem("piece")
        if len(_WORD.findall(content)) < self._jobs:
            return False
        piece.write_bytes(content)
        try:
            self.found.take(piece, self._moment)
        except NoSchedule:
            return False
        return True
