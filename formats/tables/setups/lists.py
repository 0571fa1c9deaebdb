"""Set-ups as a list, with a row for each pair: the job before, the job after, and the time."""

import re
from dataclasses import dataclass, field
from typing import ClassVar

from schedcert.formats.grids.cells import DASHES, Cell, is_value
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.setups.square import Square, labels_in, means_first
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.limits import check_setup_count

_ROLE_WORDS = {
    "from": re.compile(r"from|prev|previous|preceding|predecessor|pred|before|source|von|vorganger|i"),
    "to": re.compile(r"to|next|following|succeeding|successor|succ|after|target|nach|nachfolger|j"),
    "machine": re.compile(r"machine|stage|station|resource|line|workcent(?:er|re)|cent(?:er|re)|maschine"),
    "time": re.compile(rf"(?:{vocabulary.SETUP_WORD}).*|times?|duration|dauer|zeit|s|sij|minutes|hours"),
}
_HEADER_ROWS = 10


@dataclass
class _ListedSquare(Square):
    """`entries` gives the grid's row for a row and a column of the square. A pair with none takes no time."""

    direction: ClassVar[str] = "from a list of pairs"

    entries: dict[tuple[int, int], int] = field(default_factory=dict)
    time_column: int = 0

    def place(self, row: int, column: int) -> str:
        return super().place(self.entries[row, column], self.time_column)

    def cell(self, row: int, column: int) -> Cell:
        at = self.entries.get((row, column))
        return 0 if at is None else super().cell(at, self.time_column)


def _words(heading: Cell) -> list[str]:
    words = vocabulary.words(vocabulary.without_unit(heading)) if isinstance(heading, str) else []
    # 'from_job' is two words, and 'fromjob' one.
    return [re.sub(r"(?<=\w)(?:job|family|product|item|order)$", "", word) for word in words]


def _subject(heading: Cell, role: str) -> list[str]:
    """What a heading says beside its role: 'colour' in 'From colour'."""
    return [word for word in _words(heading) if not _ROLE_WORDS[role].fullmatch(word)]


def _role(heading: Cell) -> str | None:
    words = _words(heading)
    words += ["".join(words)]
    roles = [role for role, pattern in _ROLE_WORDS.items() if any(map(pattern.fullmatch, words))]
    # 'From/To' is the corner of a square.
    return None if not roles or roles[:2] == ["from", "to"] else roles[0]


def header_row(grid: Grid) -> int | None:
    """The row that heads one column as the job before and another as the job after, if any."""
    for at, row in enumerate(grid.rows[:_HEADER_ROWS]):
        roles = list(map(_role, row[:50]))
        if roles.count("from") != 1 or roles.count("to") != 1:
            continue
        before = row[roles.index("from")]
        after = row[roles.index("to")]
        # A square may have jobs named I and J, which then stand down its side too.
        side = {each[0] for each in grid.rows[at + 1 : at + 52]}
        # 'Available from' and 'Deliver to' are no pair.
        if after not in side and _subject(before, "from") == _subject(after, "to"):
            return at
    return None


def _column(grid: Grid, rows: list[int], column: int) -> list[Cell]:
    return [grid.rows[at][column] if column < len(grid.rows[at]) else None for at in rows]


def _square(grid: Grid, rows: list[int], columns: dict[str, int], captions: list[str]) -> Square:
    before_cells = _column(grid, rows, columns["from"])
    after_cells = _column(grid, rows, columns["to"])
    if None in after_cells:
        raise InputError(f"row {grid.row_numbers[rows[after_cells.index(None)]]}: the job after is missing")
    afters = labels_in(grid, after_cells)
    followers = set(afters)
    befores = [
        None if label not in followers and (label in DASHES or label == "-1" or means_first(label)) else label
        for label in labels_in(grid, before_cells)
    ]
    labels = [label for label in dict.fromkeys([*befores, *afters]) if label is not None]
    check_setup_count(len(labels) ** 2)
    index: dict[str | None, int] = {label: at for at, label in enumerate(labels)}
    if None in befores:
        index[None] = len(labels)
    square = _ListedSquare(
        grid, captions, labels, list(range(len(labels))), index, time_column=columns["time"]
    )
    for at, before, after in zip(rows, befores, afters, strict=True):
        earlier = square.entries.setdefault((index[before], index[after]), at)
        if earlier != at:
            raise InputError(
                f"rows {grid.row_numbers[earlier]} and {grid.row_numbers[at]} give the same set-up before "
                f"{shown(after)}. If they are for different machines, head a column machine"
            )
    absent = (
        f"{shown(before)} to {shown(after)}"
        for before in labels
        for after in labels
        if before != after and (index[before], index[after]) not in square.entries
    )
    if example := next(absent, None):
        square.warnings.append(f"the set-ups that are not listed, such as {example}, were taken as 0")
    return square


def _columns_by_role(grid: Grid, top: int) -> dict[str, int]:
    header = grid.rows[top]
    roles = list(map(_role, header))
    unknown = [at for at, role in enumerate(roles) if role is None and header[at] is not None]
    if "time" not in roles and len(unknown) == 1:
        roles[unknown[0]] = "time"
    roles = [None if role == "time" and _is_cost(header[at]) else role for at, role in enumerate(roles)]
    if roles.count("time") != 1 or roles.count("machine") > 1:
        raise InputError(
            f"row {grid.row_numbers[top]}: a list of set-ups needs one column headed time, beside from and "
            "to, and may have one headed machine"
        )
    return {role: at for at, role in enumerate(roles) if role}


def _is_cost(heading: Cell) -> bool:
    return bool(re.search("cost|price|kosten", vocabulary.key(str(heading))))


def headed_list(grid: Grid) -> list[Square]:
    """A square for each machine that the list names, or one for all. Nothing if the grid is no such list."""
    top = header_row(grid)
    if top is None:
        return []
    columns = _columns_by_role(grid, top)
    header = grid.rows[top]
    rows = list(range(top + 1, len(grid.rows)))
    if not rows:
        raise InputError("the list of set-ups has headings, but no rows")
    titles = [str(cell) for row in reversed(grid.rows[:top]) for cell in row if cell is not None]
    captions = [*titles, grid.sheet or ""]
    machines = _column(grid, rows, columns["machine"]) if "machine" in columns else [None] * len(rows)
    rows_by_machine: dict[Cell, list[int]] = {}
    for at, machine in zip(rows, machines, strict=True):
        rows_by_machine.setdefault(machine, []).append(at)
    found = []
    for machine, own_rows in rows_by_machine.items():
        own_captions = captions if machine is None else [f"setups {labels_in(grid, [machine])[0]}"]
        square = _square(grid, own_rows, columns, own_captions)
        square.is_bound = machine is not None
        square.unit = _unit(str(header[columns["time"]]), captions)
        found.append(square)
    unread = [
        shown(header[at]) if at < len(header) and header[at] else f"column {letters(grid.first_column + at)}"
        for at in range(max(map(len, grid.rows[top:])))
        if at not in columns.values() and any(cell is not None for cell in _column(grid, rows, at))
    ]
    if unread:
        found[0].warnings.append(f"in the list of set-ups, {few(unread)} was not read")
    return found


def _unit(heading: str, captions: list[str]) -> str | None:
    """From 'Time (min)', 'setup_minutes' or a title."""
    last_word = "".join(vocabulary.words(heading)[-1:])
    spelt = vocabulary.TIME_UNITS.get(last_word) if len(last_word) > 1 else None
    return next(filter(None, [spelt, *map(vocabulary.unit_in_title, [heading, *captions])]), None)


def list_by_position(grid: Grid) -> list[Square]:
    """Three columns with no headings that we know, if the first two hold the same names."""
    if any(len(row) != 3 for row in grid.rows):
        return []
    heading = grid.rows[0][2]
    rows = list(range(0 if is_value(heading) else 1, len(grid.rows)))
    befores = set(_column(grid, rows, 0))
    afters = set(_column(grid, rows, 1))
    if len(afters) < 2 or not afters <= befores or not all(map(is_value, _column(grid, rows, 2))):
        return []
    square = _square(grid, rows, {"from": 0, "to": 1, "time": 2}, [grid.sheet or ""])
    square.unit = None if is_value(heading) else _unit(str(heading), [])
    square.warnings.append(
        "the three columns of set-ups were taken as the job before, the job after and the time: "
        "the headings from, to and time say so"
    )
    return [square]
