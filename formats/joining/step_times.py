"""How long a step of a routing takes: a time for the lot, and a time for each piece."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.joining import headings
from schedcert.formats.joining.sheets import Sheet, confirming
from schedcert.formats.reading_options import Choices
from schedcert.formats.rescaling import is_short
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.lengths import lengths_in
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.table import Column
from schedcert.formats.tables.times import assumed_unit
from schedcert.instances.base import amounts
from schedcert.instances.errors import InputError
from schedcert.instances.timeline import TIME_UNITS, Timeline
from schedcert.numeric.numbers import exact, text

_UNIT_SECONDS = {**TIME_UNITS, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class StepTimes:
    """By row of the routing. They are in `unit`, or in seconds if the sheet `is_mixed` of several units."""

    for_lot: list[Fraction]
    for_piece: list[Fraction]
    unit: str | None
    is_mixed: bool
    # How a time is made up, with {} where the quantity's heading belongs.
    in_words: str


def counts_in(sheet: Sheet, column: Column, noun: str, *, is_optional: bool = True) -> list[Fraction | None]:
    column = replace(column, cells=[None if cell in DASHES else cell for cell in column.cells])
    (values,) = sheet.numbers([column], optional=[column] if is_optional else [])
    amounts([value or 0 for value in values], lambda row: sheet.place(column, row), noun)
    return [None if value is None else exact(value) for value in values]


def run_column(routing: Sheet) -> Column | None:
    """A machine's time comes before that of labour."""
    found = [each for each in routing.filled("p", "rate") if each.named or each.has_numbers()]
    found = [each for each in found if each.named] or found
    found = [each for each in found if not vocabulary.key(each.heading).startswith("labo")] or found
    if len(found) > 1:
        offers = [
            Offer(
                {each.place: each.role if each is column else None for each in found}, f"takes {column.label}"
            )
            for column in found
        ]
        labels = " and ".join(column.label for column in found)
        raise ColumnDoubt(f"{routing.label}: {labels} could each hold the run times", offers)
    return found[0] if found else None


def _units_beside(routing: Sheet, column: Column) -> Column | None:
    """A column of units such as MIN and H: the next one to the right."""
    at = routing.columns.index(column)
    for other in (*routing.columns[at + 1 :], *routing.columns[:at]):
        cells = set(other.cells) - {None}
        is_free = other.role in (None, "p", "setup") and not other.has_numbers()
        if is_free and cells and all(headings.unit_of(str(cell)) for cell in cells):
            return other if all(len(str(cell)) < 12 for cell in cells) else None
    return None


def _units_by_row(routing: Sheet, column: Column, choices: Choices) -> list[str | None]:
    unit = column.unit or headings.unit_of(column.heading)
    if unit is None and (beside := _units_beside(routing, column)):
        routing.taken[beside] = "unit"
        return [None if cell is None else headings.unit_of(str(cell)) for cell in beside.cells]
    titles = [column.above, *(str(cell) for title in routing.titles for cell in title)]
    spoken = set(filter(None, map(vocabulary.unit_in_title, titles)))
    return [unit or choices.time_unit or (spoken.pop() if len(spoken) == 1 else None)] * len(column.cells)


def _seconds(routing: Sheet, column: Column, units: list[str | None], usual: str) -> list[Fraction | None]:
    found: list[Fraction | None] = [None] * len(units)
    for unit in dict.fromkeys(units):
        cells: list[Cell] = [
            cell if own == unit else None for cell, own in zip(column.cells, units, strict=True)
        ]
        part = replace(column, cells=cells, unit=unit or usual)
        for row, length in enumerate(lengths_in(routing, part, Timeline("seconds"))):
            found[row] = found[row] if length is None else length
    return found


def _seconds_at_rate(routing: Sheet, column: Column) -> list[Fraction | None]:
    unit = headings.rate_unit(column.heading) or column.unit
    if unit is None and not column.named:
        routing.doubt(
            f"{column.label} on {routing.label} was read as pieces an hour",
            [confirming(column, "rate")],
        )
    size = _UNIT_SECONDS[unit or "hours"]
    return [size / rate if rate else None for rate in counts_in(routing, column, "rate")]


def _pieces(routing: Sheet, run: Column) -> tuple[list[Fraction], str]:
    """For how many pieces each run time is, and that in words."""
    stated = headings.pieces_of(run.heading) or Fraction(1)
    base = routing.first("per")
    if base is None or run.role == "rate":
        return [stated] * len(run.cells), "" if stated == 1 else f" / {text(stated)}"
    routing.taken[base] = "per"
    return [count or stated for count in counts_in(routing, base, "base quantity")], f" / {base.label}"


def _usual_unit(routing: Sheet, units: dict[Column, list[str | None]], *, has_rate: bool) -> str | None:
    """That of plain numbers which name none, where other times do."""
    bare = []
    stated = []
    for column, own in units.items():
        pairs = [
            (cell, unit) for cell, unit in zip(column.cells, own, strict=True) if cell not in (None, *DASHES)
        ]
        if any(unit is None and is_number(cell) and str(cell) != "0" for cell, unit in pairs):
            bare.append(column)
        stated += [unit or "minutes" for cell, unit in pairs if unit or not is_number(cell)]
    if not stated and not has_rate:
        return None
    usual = stated[0] if stated else assumed_unit(is_made=False)[0]
    for column in bare:
        routing.warnings.append(
            f"{column.label} on {routing.label} names no unit, and was taken as {usual}: put the unit in its "
            "heading, or give --time-unit"
        )
    return usual


def step_times(routing: Sheet, run: Column | None, choices: Choices) -> StepTimes:
    setups = [each for each in routing.having("setup") if each.named or each.has_numbers()]
    has_rate = run is not None and run.role == "rate"
    lengths = [*setups, *([run] if run and not has_rate else [])]
    units = {column: _units_by_row(routing, column, choices) for column in lengths}
    usual = _usual_unit(routing, units, has_rate=has_rate)
    used = {unit or usual for own in units.values() for unit in own}
    are_plain = all(cell in (None, *DASHES) or is_number(cell) for column in lengths for cell in column.cells)
    is_mixed = has_rate or len(used) > 1 or not are_plain
    if is_mixed and used & {"days", "weeks"}:
        routing.warnings.append(f"{routing.label} has days beside other units: a day was taken as 24 hours")
    # Numbers with no unit at all pass through as if they were seconds.
    values = {column: _seconds(routing, column, units[column], usual or "seconds") for column in lengths}
    if run and has_rate:
        values[run] = _seconds_at_rate(routing, run)
    for row, own in enumerate(zip(*values.values(), strict=True)):
        if all(value is None for value in own):
            raise InputError(f"{routing.place(run or setups[0], row)}: the step has no time")
    routing.taken |= {column: column.role or "" for column in values}
    size = 1 if is_mixed or usual is None else _UNIT_SECONDS[usual]
    rows = range(len(routing.row_numbers))
    for_lot = [Fraction(sum(values[column][row] or 0 for column in setups), size) for row in rows]
    words = [column.label for column in setups]
    for_piece = [Fraction(0)] * len(rows)
    if run:
        pieces, divisor = _pieces(routing, run)
        for_piece = [(time or 0) / count / size for time, count in zip(values[run], pieces, strict=True)]
        words.append(f"{{}} / {run.label}" if has_rate else f"{{}} x {run.label}{divisor}")
    return StepTimes(for_lot, for_piece, usual, is_mixed, " + ".join(words))


def _clock(seconds: Fraction) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{'0' * (rest < 10)}{text(rest)}"


def time_cells(routing: Sheet, times: StepTimes, lengths: list[Fraction]) -> tuple[list[Cell], str | None]:
    """The lengths as a table's cells, and their unit. Where no unit serves, they are written as h:mm:ss."""
    distinct = set(lengths)
    if not times.is_mixed and all(map(is_short, distinct)):
        return list(lengths), times.unit
    size = 1 if times.is_mixed or times.unit is None else _UNIT_SECONDS[times.unit]
    if not all(is_short(length * size) for length in distinct):
        grain = "a whole second" if times.unit else "a thousandth"
        routing.notes.append(f"times that no decimal holds were rounded up to {grain}")
    if times.unit is None:
        return [each if is_short(each) else Fraction(math.ceil(each * 1000), 1000) for each in lengths], None
    seconds = {
        each: each * size if is_short(each * size) else Fraction(math.ceil(each * size)) for each in distinct
    }
    clocks = {length: _clock(own) for length, own in seconds.items()}
    return [clocks[length] for length in lengths], None
