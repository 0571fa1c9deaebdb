"""A row of a shop's table that passes for a job, but may count the machines."""

import re
from statistics import fmean, median
from typing import Any

from schedcert.formats.grids.cells import Cell, is_number
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import key
from schedcert.instances.errors import shown

# The most machines at a stage, of a row that only its numbers give away, and of one that its label does.
_FEW_MACHINES = 12
_MANY_MACHINES = 50
_COUNTED = re.compile(
    "machin|maschine|maquina|macchin|makine|maszyn|mesin|station|parallel|worker|operator|staff|crew|lines|"
    "count(?!er|r)|anzahl|anlagen|platze|postes|puestos|equipment|resource|capacit|kapazit|qty|quantity|"
    "available|станк|машин|机器|设备|台数"
)


def _pattern(label: Any) -> str:
    return re.sub(r"\d+", "0", str(label)) if len(str(label)) > 1 or not str(label).isalpha() else "A"


def _rough(cell: Cell) -> float:
    """Enough for a comparison, of a cell that has not been read yet."""
    try:
        return float(str(cell).replace(",", ".")) if is_number(cell) else 0.0
    except ValueError:
        return 0.0


def _is_odd_label(labels: list[Cell], at: int) -> bool:
    """Whether it speaks of machines, or is the one word among names that are numbered or lettered."""
    others = [label for row, label in enumerate(labels[:1000]) if row != at]
    patterns = set(map(_pattern, others))
    is_word = "0" not in _pattern(labels[at])
    if is_word and len(patterns) == 1 < len(others) and patterns != {_pattern(labels[at])}:
        return True
    speaks = [bool(_COUNTED.search(key(str(label)))) for label in (labels[at], *others[:20])]
    return speaks[0] and not all(speaks)


def _stands_apart(table: Table, at: int) -> bool:
    """Whether an empty row parts it from the jobs, which have none between them."""
    numbers = table.row_numbers
    rest = numbers[1:] if at == 0 else numbers[:-1]
    return 1 < len(rest) == rest[-1] - rest[0] + 1 < numbers[-1] - numbers[0]


def _looks_like_counts(table: Table, labels: list[Cell], stages: list[Column], at: int) -> bool:
    rest = [row for row in range(min(len(table.row_numbers), 1000)) if row != at]
    own = [_rough(column.cells[at]) for column in stages]
    if not rest or not set(own) <= set(range(1, _MANY_MACHINES + 1)):
        return False
    if labels and _is_odd_label(labels, at):
        return True
    if max(own) > _FEW_MACHINES:
        return False
    if _stands_apart(table, at):
        return True
    others = [[_rough(column.cells[row]) for column in stages] for row in rest]
    means = list(map(fmean, others))
    if labels and {_pattern(labels[row]) for row in rest} == {_pattern(labels[at])}:
        # Named like the jobs, it must be out of their turn.
        ranks = [(len(str(label)), str(label)) for label in labels[:1000]]
        in_turn = [ranks[row] for row in rest]
        return in_turn == sorted(in_turn) and ranks != sorted(ranks) and 2.5 * fmean(own) <= min(means)
    is_alone_whole = len(others) > 2 and not any(all(map(float.is_integer, row)) for row in others)
    is_alone_even = len(set(own)) == 1 and len(own) > 2 and all(len(set(row)) > 1 for row in others)
    lacks_fields = any(
        each.cells[at] is None and each.cells.count(None) == 1 for each in table.having("d", "release")
    )
    is_small = (2 if fmean(own) < min(means) else 2.5) * fmean(own) <= median(means)
    return is_alone_whole or (is_alone_even and bool(labels)) or lacks_fields or is_small


def doubt_counts(table: Table, job: Column | None, stages: list[Column]) -> None:
    """Warn of a first or last job, or a row above the header, that may count machines."""
    advice = "If it counts the machines, label it machines"
    for at in (0, len(table.row_numbers) - 1) if job or len(stages) > 2 else ():
        if _looks_like_counts(table, job.cells if job else [], stages, at):
            place = table.row_place(at) + (f" ({shown(job.cells[at])})" if job else "")
            table.warnings.append(f"{place} holds only small counts, but was read as a job. {advice}")
    for title in table.titles if len(stages) > 1 else ():
        if sum(_rough(cell) >= 1 for cell in title) == len(stages) >= len(title) - 1:
            numbers = ", ".join(map(str, title[:8]))
            table.warnings.append(f"the row {shown(numbers)} above the header was not used. {advice}")
