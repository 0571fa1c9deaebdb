"""What the numbers of a shop's table say of a column or a row, whatever its heading."""

import math
import re
from statistics import fmean, median
from typing import Any

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.grids.cells import Cell, is_number
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, key, words
from schedcert.instances.errors import InputError, shown

_MOST_MACHINES = 12
_COUNTED = re.compile(
    "machine|maschine|maquina|station|parallel|worker|operator|staff|crew|lines|count|anzahl"
)
_ODD_STAGE = re.compile(
    r"\b(?:price|amount|pieces|pcs|units|size|volume|kg|customer|client|week|year|rank|prio|score|revenue|"
    r"margin|number|no|nr|target|limit|slack|until|by|menge|anzahl|preis|prioritat|cantidad|prioridad)\b"
)


def look_like_dates(values: list[Any]) -> bool:
    """A spreadsheet's days of the years 2000 to 2099, or 20270105, and all within three years."""
    low, high = min(values), max(values)
    if low >= 36_526 and high <= 73_050:
        return bool(high - low < 1100)
    return all(re.fullmatch(r"20\d\d[01]\d[0-3]\d", str(each)) for each in values) and high - low < 30_000


def _is_sum(own: list[float], others: list[list[float]]) -> bool:
    return len(others) > 1 and all(map(math.isclose, own, map(sum, zip(*others, strict=True))))


def _oddity(own: list[float], others: list[list[float]]) -> str | None:
    """How a column differs from a stage's times, and what it may hold instead."""
    totals = list(map(sum, zip(*others, strict=True)))
    typical = [median(filter(None, each)) for each in others if any(each)] or [0.0]
    is_beyond = len(own) > 1 and len(others) > 1 and all(map(float.__gt__, own, totals))
    is_beyond = is_beyond or (min(len(own), len(others)) > 2 and median(own) > median(totals))
    if _is_sum(own, others):
        return "is the sum of the other columns"
    if is_beyond or (len(own) > 1 and median(own) > (3 if len(others) > 1 else 4) * max(typical)):
        return "is far larger than the other columns, as due dates would be"
    if len(own) > 2 and set(own) <= set(range(1, 11)) and 4 * max(own) <= min(typical):
        return "is far smaller than the other columns, as weights would be"
    if len(own) > 4 and sorted(own) == list(range(1, len(own) + 1)):
        return "counts the rows, as a rank would"
    if len(own) > 3 and not own[0] and len(set(own)) > 2 and own == sorted(own):
        return "rises from 0, as release dates would"
    return None


def true_stages(table: Table, times: dict[Column, list[Any]], vouched: set[Column]) -> list[Column]:
    """The columns less any total. One that looks out of place gets a warning, unless `vouched` for."""
    values = {column: [float(time or 0) for time in each[:1000]] for column, each in times.items()}
    doubted = [
        each for each in times if each not in vouched and not NUMBERED_STAGE.fullmatch(key(each.heading))
    ]
    for column in doubted if 1 < len(values) <= 100 else ():
        others = [each for other, each in values.items() if other is not column]
        given = [time for time in times[column] if time]
        if given and look_like_dates(given) and max(map(median, others)) < 10_000:
            raise InputError(
                f"{column.label} looks like dates, not like times. Name the stages with --columns, "
                f"and add {shown(f'd={column.heading}')} if these are due dates"
            )
        if len(values[column]) > 2 and any(values[column]) and _is_sum(values[column], others):
            table.warnings.append(
                f"{column.label} is the sum of the other columns, and was left out: --columns decides"
            )
            del values[column]
    for column in doubted if 1 < len(values) <= 100 else ():
        if column in values:
            odd = _oddity(values[column], [each for other, each in values.items() if other is not column])
            if odd or _ODD_STAGE.search(" ".join(words(column.heading))):
                table.warnings.append(
                    f"{column.label} {odd or 'does not sound like a stage'}, but was read as a stage. "
                    "--columns names the stages, and d=HEADING, w= or r= due dates, weights or release dates"
                )
    return list(values)


def _pattern(label: Any) -> str:
    return re.sub(r"\d+", "0", str(label)) if len(str(label)) > 1 or not str(label).isalpha() else "A"


def _rough(cell: Cell) -> float:
    """Enough for a comparison, of a cell that has not been read yet."""
    try:
        return float(str(cell).replace(",", ".")) if is_number(cell) else 0.0
    except ValueError:
        return 0.0


def _looks_like_counts(table: Table, labels: list[Cell], stages: list[Column], at: int) -> bool:
    count = len(table.row_numbers)
    rest = [row for row in range(min(count, 1000)) if row != at]
    own, *others = ([_rough(column.cells[row]) for column in stages] for row in (at, *rest))
    patterns = {_pattern(labels[row]) for row in rest if labels}
    if not others or not set(own) <= set(range(1, _MOST_MACHINES + 1)):
        return False
    means = list(map(fmean, others))
    if labels and patterns == {_pattern(labels[at])}:  # Named like the jobs, it must be out of their turn.
        ranks = [(len(str(label)), str(label)) for label in labels[:1000]]
        in_turn = [ranks[row] for row in rest]
        return in_turn == sorted(in_turn) and ranks != sorted(ranks) and 2.5 * fmean(own) <= min(means)
    is_alone_whole = len(others) > 2 and not any(all(map(float.is_integer, row)) for row in others)
    lacks_fields = any(each.cells[at] is None and each.cells.count(None) == 1 for each in table.having("d"))
    is_least = fmean(own) < min(means) and (
        len(patterns) == 1 < len(others) or 2 * fmean(own) <= median(means)
    )
    is_named = bool(labels) and bool(_COUNTED.search(key(str(labels[at]))))
    return is_alone_whole or lacks_fields or is_least or is_named or 2.5 * fmean(own) <= median(means)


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


def doubt_routes(table: Table, times: list[list[Any]]) -> None:
    if len(times) > 2 and not table.chosen and are_routes(list(zip(*times, strict=True))):
        table.warnings.append(
            "each row is an order of the machines, but was read as times. If these are a job shop's routes, "
            "put its times on a second sheet; --columns says that they are times"
        )
