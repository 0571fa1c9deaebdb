"""A job shop as a matrix of times and a matrix of machines: on two sheets, or one above the other."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.grids.cells import DASHES, Cell, counts_up, is_number, is_value, names
from schedcert.formats.grids.grid import Grid
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables import job_fields, job_labels
from schedcert.formats.tables.blocks import CaptionedMatrix, blocks
from schedcert.formats.tables.header import filled
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, key, time_unit, without_unit
from schedcert.formats.tables.which_problem import interpreted
from schedcert.instances.base import Instance, Name, counted
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.provenance import Provenance

MOST_PAIRED_ROWS = 50_000
_MOST_BLOCKS = 12
_OF_TIMES = re.compile(r"time|duration|processing|dauer|zeit|tiempo|时间")
_OF_MACHINES = re.compile(r"machine|maschine|maquina|rout|sequence|机器")


@dataclass
class Matrix:
    """`fields` are the columns of due dates, release dates and weights, by heading."""

    block: CaptionedMatrix
    headings: list[Cell] | None
    labels: list[Name] | None
    cells: list[list[Cell]]
    fields: dict[str, list[Cell]]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), len(self.cells[0])

    def place(self, row: int) -> str:
        sheet = f"sheet {shown(self.block.grid.sheet)}, " if self.block.grid.sheet else ""
        return f"{sheet}row {self.block.numbers[row - len(self.cells)]}"


def _named(cells: list[Cell], block: CaptionedMatrix) -> list[Name]:
    return names(cells, from_csv=bool(block.grid.separator))


def _matrix(block: CaptionedMatrix, *, has_header: bool, has_labels: bool) -> Matrix:
    top = block.rows[0]
    rows = block.rows[has_header:]
    own = [at for at, cell in enumerate(top) if has_header and at and JOBS.role(str(cell)) in job_fields.KEYS]
    own = own if all(len(str(top[at])) > 1 for at in own) else []
    kept = [at for at in range(has_labels, len(top)) if at not in own]
    cells = [[None if row[at] in DASHES else row[at] for at in kept] for row in rows]
    labels = _named([row[0] for row in rows], block) if has_labels else None
    fields = {str(top[at]): [row[at] for row in rows] for at in own}
    return Matrix(block, [top[at] for at in kept] if has_header else None, labels, cells, fields)


def _times(block: CaptionedMatrix, other: CaptionedMatrix) -> Matrix | None:
    top = block.rows[0]
    has_header = not all(map(is_value, filled(top[1:]))) or (
        not is_value(top[0]) and counts_up(names(top[1:], from_csv=True))
    )
    side = [row[0] for row in block.rows[has_header:]]
    is_corner = has_header and (top[0] is None or JOBS.role(str(top[0])) in ("job", "counter"))
    is_shared = len(set(side)) == len(side) > 1 and side == [row[0] for row in other.rows[-len(side) :]]
    # A first column that completes each order of the machines only happens to equal that of the times.
    is_shared = is_shared and not are_routes([_named(row, other) for row in other.rows[-len(side) :]])
    times = _matrix(
        block, has_header=has_header, has_labels=is_corner or is_shared or not any(map(is_value, side))
    )
    cells = filled([cell for row in times.cells for cell in row])
    return times if times.shape[1] > 1 and 2 * sum(map(is_value, cells)) > len(cells) else None


def _machines(block: CaptionedMatrix, times: Matrix) -> Matrix | None:
    """Machines may be words, so only the size shows whether they have a header and labels."""
    has_header = len(block.rows) > len(times.cells)
    sized = (_matrix(block, has_header=has_header, has_labels=each) for each in (False, True))
    return next((each for each in sized if each.shape == times.shape), None)


def _are_orders(matrix: Matrix) -> bool:
    """Whether every row holds each machine once."""
    rows = [_named(row, matrix.block) for row in matrix.cells]
    if any(map(is_value, matrix.cells[0])):
        return are_routes(rows)
    return len(set(map(frozenset, rows))) == 1 and len(set(rows[0])) == len(rows[0])


def _speaks_of(block: CaptionedMatrix) -> str | None:
    for words in (str(block.rows[0][0]), *reversed(block.captions)):
        if _OF_TIMES.search(key(words)) or _OF_MACHINES.search(key(words)):
            return "times" if _OF_TIMES.search(key(words)) else "machines"
    return None


def _pairs(found: list[CaptionedMatrix]) -> list[tuple[Matrix, Matrix]]:
    pairs = []
    for one, other in permutations(found, 2):
        said = _speaks_of(one), _speaks_of(other)
        if said == ("machines", "times") or (times := _times(one, other)) is None:
            continue
        if machines := _machines(other, times):
            cells = {cell for row in machines.cells for cell in row}
            are_few = len(cells) <= max(2 * times.shape[1], times.shape[0]) + 1
            if _are_orders(machines) or (said[1] == "machines" != said[0] and (are_few or said[0])):
                pairs.append((times, machines))
        elif said == ("times", "machines") and _are_orders(_times(other, one) or _bare(other)):
            jobs, steps = times.shape
            raise InputError(
                f"the times have {counted(jobs, 'job')} of {counted(steps, 'operation')}, but the machines "
                f"under {shown(other.captions[-1] if other.captions else other.rows[0][0])} have another size"
            )
    return pairs


def _bare(block: CaptionedMatrix) -> Matrix:
    return _matrix(block, has_header=True, has_labels=True)


def _in_step(times: Matrix, machines: Matrix) -> list[int]:
    """For each row of times, the row of the same job among the machines."""
    if times.labels is None or machines.labels is None or times.labels == machines.labels:
        return list(range(len(times.cells)))
    try:
        found, _ = job_labels.positions(times.labels, machines.labels, "job", times.place, from_python=False)
    except InputError as error:
        raise InputError(str(error).replace("the instance has", "the matrix of machines has")) from None
    return found.tolist()


def _by_machine(times: Matrix, machines: Matrix, warnings: list[str]) -> dict[Name, int] | None:
    """Each machine's column of times, if those are headed by the machines and not by the operations."""
    headings = [without_unit(str(each)).strip() for each in times.headings or ()]
    used = sorted(
        set(_named(filled([cell for row in machines.cells for cell in row]), machines.block)), key=str
    )
    are_named = set(map(str, used)) <= set(headings) and not all(each.isdigit() for each in headings)
    if not headings or not (
        are_named or all(re.fullmatch(r"(?:m|mc|machine)\d+", key(each)) for each in headings)
    ):
        return None
    if list(map(str, machines.headings or ())) == list(map(str, times.headings or ())):
        warnings.append(
            "both matrices are headed by machines, but their columns were read as each job's operations in "
            "turn. If the times go by machine, head the machines' columns Op1, Op2, ..."
        )
        return None
    found, _ = job_labels.positions(used, headings, "machine", lambda _: "the machines", from_python=False)
    warnings.append(
        "the times were read by machine, as they are headed: head them Op1, Op2, ... if they go in turn"
    )
    return dict(zip(used, found.tolist(), strict=True))


def _long_table(times: Matrix, machines: Matrix) -> Table:
    table = Table([], [], times.block.grid.separator, titles=[[each] for each in times.block.captions])
    column_of = _by_machine(times, machines, table.warnings)
    rows = []
    jobs = times.labels or machines.labels or list(range(1, len(times.cells) + 1))
    first_row = {job: row for row, job in reversed(list(enumerate(jobs)))}
    for row, (job, twin) in enumerate(zip(jobs, _in_step(times, machines), strict=True)):
        if first_row[job] < row or job == "None":
            raise InputError(f"{times.place(row)}: each job needs a name of its own")
        own = [each[row] for each in times.fields.values()] + [
            each[twin] for each in machines.fields.values()
        ]
        route = machines.cells[twin]
        for step, (machine, name) in enumerate(zip(route, _named(route, machines.block), strict=True)):
            time = times.cells[row][step if column_of is None else column_of.get(name, step)]
            if machine is None and column_of is None and time not in (None, 0, "0"):
                raise InputError(f"{machines.place(twin)}: the machine of operation {step + 1} is missing")
            if machine is not None:
                rows.append([job, step + 1, machine, time, *own])
                table.row_numbers.append(times.block.numbers[row - len(jobs)])
    unit = next(
        filter(None, (time_unit(str(each)) for each in (*times.block.rows[0], *times.block.captions[-1:]))),
        None,
    )
    headings = ("job", "operation", "machine", "time", *times.fields, *machines.fields)
    table.columns = [
        Column(heading, [row[at] for row in rows], heading, unit=unit if at == 3 else time_unit(heading))
        for at, heading in enumerate(headings)
    ]
    return table


def _halves(grid: Grid) -> list[CaptionedMatrix]:
    """Bare numbers with nothing between the two matrices, where one half can only be the machines."""
    found = blocks(grid) if grid.rows and all(map(is_number, filled(grid.rows[-1]))) else []
    if len(found) != 1 or not all(is_number(cell) for row in found[0].rows for cell in row):
        return []
    (whole,) = found
    half, rest = divmod(len(whole.rows), 2)
    if rest or half < 2:
        return []
    halves = [
        CaptionedMatrix(grid, [], whole.rows[part], whole.numbers[part])
        for part in (slice(half), slice(half, None))
    ]
    are_orders = [_are_orders(_matrix(each, has_header=False, has_labels=False)) for each in halves]
    return halves if are_orders.count(True) == 1 else []


def paired_instance(grids: list[Grid], choices: Choices) -> Instance | None:
    """The job shop, if these grids hold just one pair of such matrices."""
    grids = [grid for grid in grids if len(grid.rows) <= MOST_PAIRED_ROWS]
    pairs = []
    for at_gaps in () if choices.columns else (False, True):
        found = [block for grid in grids for block in blocks(grid, at_gaps=at_gaps)]
        if pairs := _pairs(found) if len(found) <= _MOST_BLOCKS else []:
            break
    is_halved = not pairs and len(grids) == 1 and not (choices.columns or choices.machines or choices.routing)
    if is_halved:
        found = _halves(grids[0])
        pairs = _pairs(found)
    if not pairs:
        return None
    if len(pairs) > 1:
        places = few([f"{times.place(0)} with {machines.place(0)}" for times, machines in pairs], 4)
        raise InputError(
            f"a job shop's times and machines could be {places}: keep one pair, titled Times and Machines"
        )
    ((times, machines),) = pairs
    # No advice is given, since --columns is about one table and not about a pair of matrices.
    shop = interpreted(_long_table(times, machines), choices)
    shop.provenance = Provenance("table", unread=shop.provenance.unread)
    note = f"read as a job shop: times from {times.place(0)} on, and machines from {machines.place(0)} on"
    used = [grid for grid in grids if grid is times.block.grid or grid is machines.block.grid]
    shop.notes = (note, *shop.notes[1:], *(each for grid in used for each in grid.notes))
    shop.warnings += tuple(each for grid in used for each in grid.doubts())
    for block in (each for each in found if each is not times.block and each is not machines.block):
        if any(is_value(cell) or cell in shop.labels[0] for row in block.rows for cell in row):
            unused = f"the numbers or names from {_bare(block).place(0)} on"
            shop.warnings += (f"{unused} were not used",)
            shop.provenance = replace(shop.provenance, unread=(*shop.provenance.unread, unused))
    if is_halved:
        stages = ",".join(f"M{number}" for number in range(1, times.shape[1] + 1))
        shop.warnings += (
            f"the rows from {machines.place(0)} on are orders of the machines, and were read as a job shop's "
            f"routes: --columns {stages} reads every row as a job's times",
        )
    return shop
