"""A titled Markdown table."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[object]
    rows: Sequence[Sequence[object]]

    def __str__(self) -> str:
        lines = [f"| {' | '.join(map(str, row))} |" for row in (self.header, *self.rows)]
        return "\n".join([self.title, "", lines[0], "|---" * len(self.header) + "|", *lines[1:], ""])
