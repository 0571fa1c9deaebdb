"""The sections that Ruiz and Vallada put below the jobs: `SSD` for set-ups, and `Reldue` for dates."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedcert.formats.benchmarks.layout import Lines, Rows
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, shown
from schedcert.instances.limits import check_setup_count

SSD = "SSD"
RELDUE = "Reldue"
_MACHINE = re.compile(r"m ?(\d{1,9})")


@dataclass
class NumberBlock:
    """Lines of numbers that no line of words interrupts. `title` is for messages."""

    title: str
    rows: Rows = field(default_factory=list)
    line_numbers: list[int] = field(default_factory=list)

    def checked(self, count: int, width: int) -> Rows:
        """Its rows, once they are known to be `count` lines of `width` numbers."""
        for line, row in zip(self.line_numbers, self.rows, strict=True):
            if len(row) != width:
                raise InputError(f"line {line}: expected {counted(width, 'number')}, found {len(row)}")
        if len(self.rows) != count:
            raise InputError(f"expected {counted(count, 'line')} {self.title}, found {len(self.rows)}")
        return self.rows


@dataclass
class Sections:
    """`setups` are by the number after the M. It is None if the file has no such section."""

    jobs: NumberBlock
    setups: dict[int, NumberBlock] | None = None
    dates: NumberBlock | None = None

    def opened_by(self, caption: str, allowed: Collection[str]) -> NumberBlock | None:
        """The block that this caption opens. None for SSD, which only announces the machines' blocks."""
        word = caption.lower().rstrip(": ")
        block = NumberBlock(f"under {shown(caption)}")
        machine = _MACHINE.fullmatch(word)
        if word == SSD.lower() and self.setups is None:
            self.setups = {}
            return None
        if word == RELDUE.lower() and RELDUE in allowed and self.dates is None:
            self.dates = block
            return block
        if machine and self.setups is not None and int(machine[1]) not in self.setups:
            self.setups[int(machine[1])] = block
            return block
        raise InputError(
            f"the section {shown(caption)} is repeated, out of place, or holds something that schedcert "
            f"cannot schedule. This layout may have only {' and '.join(allowed)}"
        )

    def setup_matrices(self, jobs: int, machines: int) -> list[Rows]:
        """One for each machine, in the order of their numbers."""
        if self.setups is None:
            return []
        check_setup_count(jobs**2 * machines)
        numbers = sorted(self.setups)
        if len(numbers) != machines or numbers[0] > 1 or numbers[-1] != numbers[0] + machines - 1:
            raise InputError(
                f"under {SSD}, expected a matrix under each of M0 to M{machines - 1}, found {len(numbers)}"
            )
        return [self.setups[number].checked(jobs, jobs) for number in numbers]


def sections_of(lines: NumberLines, header_lines: int, allowed: Collection[str]) -> Sections:
    sections = Sections(NumberBlock("of jobs"))
    block: NumberBlock | None = sections.jobs
    for at, line, row in lines.rows()[header_lines:]:
        is_first_job = not sections.jobs.rows
        for caption in [] if is_first_job else lines.captions.get(at, []):
            block = sections.opened_by(caption, allowed)
        if block is None:
            raise InputError(f"line {line}: expected a machine's name, such as M0, above its set-ups")
        block.rows.append(row)
        block.line_numbers.append(line)
    for caption in lines.captions.get(len(lines.numbers), []):
        if caption.lower().rstrip(": ") in (SSD.lower(), RELDUE.lower()):
            raise InputError(f"the file ends at {shown(caption)}, with no numbers below it")
    return sections


def diagonal_warnings(matrices: Sequence[Rows]) -> tuple[str, ...]:
    if not any(row[job] > 0 for matrix in matrices for job, row in enumerate(matrix)):
        return ()
    return (
        "the set-ups from a job to itself are not 0, and were left out. If they are those before a machine's "
        "first job, give them as first_setups in JSON",
    )


def without_diagonal(matrix: Rows) -> Rows:
    return [[*row[:job], 0, *row[job + 1 :]] for job, row in enumerate(matrix)]


def setup_lines(matrices: Sequence[Rows | None], jobs: int) -> Lines:
    """The section of set-ups, or nothing if no machine has any."""
    if not any(matrices):
        return []
    found: list[Sequence[Any]] = [[SSD]]
    for machine, matrix in enumerate(matrices):
        found.append([f"M{machine}"])
        found += matrix or [[0] * jobs] * jobs
    return found
