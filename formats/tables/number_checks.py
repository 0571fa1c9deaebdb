"""What the numbers of a shop's table say of a column or a row, whatever its heading."""

import math
import re
from statistics import fmean, median
from typing import Any

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.grids.cells import is_number
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, key, words
from schedcert.instances.errors import InputError, shown

_MOST_MACHINES = 12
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
    return re.sub(r"\d+", "0", str(label)) if len(str(label)) > 1 or str(label).isdigit() else "A"


def _looks_like_counts(rows: list[tuple[Any, ...]], labels: list[Any], at: int) -> bool:
    if len(rows) < 2 or not set(rows[at]) <= set(range(1, _MOST_MACHINES + 1)):
        return False
    rest = slice(1, 1000) if at == 0 else slice(-1000, -1)
    patterns = set(map(_pattern, labels[rest]))
    own, others = fmean(rows[at]), [fmean(float(time or 0) for time in row) for row in rows[rest]]
    if patterns == {_pattern(labels[at])}:
        return False
    return 2.5 * own <= median(others) or (len(patterns) == 1 < len(others) and own < min(others))


def doubt_rows(table: Table, job: Column | None, times: list[list[Any]], *, has_counts: bool) -> None:
    """Warn of a first or last job that may count machines, and of times that may be routes."""
    rows = list(zip(*times, strict=True))
    advice = "If it counts the machines, label it machines"
    for at in (0, -1) if job is not None and not has_counts else ():
        if job is not None and _looks_like_counts(rows, job.cells, at):
            place = f"{table.row_place(at)} ({shown(job.cells[at])})"
            table.warnings.append(f"{place} holds only small counts, but was read as a job. {advice}")
    for title in table.titles if not has_counts and len(times) > 1 else ():
        if sum(map(is_number, title)) == len(times) >= len(title) - 1 and not any(
            key(str(cell)) in ("", "0") for cell in title
        ):
            numbers = ", ".join(map(str, title[:8]))
            table.warnings.append(f"the row {shown(numbers)} above the header was not used. {advice}")
    if len(times) > 2 and not table.chosen and are_routes(rows):
        table.warnings.append(
            "each row is an order of the machines, but was read as times. If these are a job shop's routes, "
            "put its times on a second sheet; --columns says that they are times"
        )
