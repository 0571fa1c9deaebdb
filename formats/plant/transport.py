"""Transport times between machines or stages: a matrix, or rows of from, to and time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from schedcert.formats.grids.cells import DASHES, is_value
from schedcert.formats.grids.grid import Grid, letters
from schedcert.formats.plant.side_tables import header_roles, labels_in, one_column, side_table
from schedcert.formats.plant.stations import Stations
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.header import filled, is_units
from schedcert.formats.tables.lengths import lengths_in, lengths_of
from schedcert.formats.tables.table import Column, Table
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.workshop import Workshop

_WORD = "transport|travel|transfer|transit(?!ion)|move(?!ment)|moving"
_PLACE = "(?:machine|stage|station|workcent(?:er|re))?"
_HEADINGS = {
    "from": re.compile(f"(?:from|origin|source|von){_PLACE}"),
    "to": re.compile(f"(?:to|destination|target|nach){_PLACE}"),
    "time": re.compile(f"(?:{_WORD})?(?:times?|duration|zeit)?(?:{'|'.join(vocabulary.TIME_UNITS)})?(?<=.)"),
}
# Where a job comes from, where it goes, and the time if one is given.
Trip = tuple[str, str, Fraction | None]


def holds_transport(grid: Grid) -> bool:
    """Whether a sheet of numbers says so in its name, a title, its corner, or beside from and to."""
    top, roles = header_roles(grid, _HEADINGS)
    captions = [grid.sheet, *(filled(row)[0] for row in grid.rows[:2])]
    captions += grid.rows[top] if {"from", "to"} <= roles else []
    is_named = any(re.match(f"(?:{_WORD})", vocabulary.key(str(caption))) for caption in captions)
    is_of_jobs = any(vocabulary.JOBS.role(str(row[0])) == "job" for row in grid.rows[:3])
    is_of_setups = any(re.search(vocabulary.SETUP_WORD, vocabulary.key(str(each))) for each in captions)
    has_times = any(is_value(cell) for row in grid.rows[:50] for cell in row)
    return is_named and has_times and not (is_of_jobs or is_of_setups)


def _caption_unit(grid: Grid, rows: int) -> str | None:
    captions = [grid.sheet or "", *(str(filled(row)[0]) for row in grid.rows[:rows])]
    # A corner may say just 'minutes', but one that says 'M' heads the machines.
    bare = (vocabulary.TIME_UNITS.get(vocabulary.key(each)) for each in captions[1:] if len(each) > 2)
    return next(filter(None, (*map(vocabulary.unit_in_title, captions), *bare)), None)


def _listed(grid: Grid, instance: Workshop) -> tuple[list[Trip], Table]:
    table = side_table(grid, _HEADINGS)
    origin = one_column(table, "from")
    goal = one_column(table, "to")
    time = one_column(table, "time")
    if origin is None or goal is None or time is None:
        raise InputError("expected the columns from, to and time")
    pairs = [
        (str(one), str(other)) for one, other in zip(table.names(origin), table.names(goal), strict=True)
    ]
    table.require_distinct(pairs, "the way from {} to {}")
    time.unit = time.unit or vocabulary.TIME_UNITS.get(vocabulary.key(time.heading))
    time.unit = time.unit or _caption_unit(grid, len(table.titles))
    lengths = lengths_in(table, time, instance.timeline)
    return [(*pair, length) for pair, length in zip(pairs, lengths, strict=True)], table


def _headed(grid: Grid, stations: Stations) -> Grid:
    """A bare matrix is in the order of the stations."""
    count = len(stations.names)
    rows = [row for row in grid.rows if len(filled(row)) > 1 or is_value(filled(row)[0])]
    if len(rows) != count or not all(len(row) == count and all(map(is_value, filled(row))) for row in rows):
        return grid
    titles = len(grid.rows) - count
    body = [[name, *row] for name, row in zip(stations.names, rows, strict=True)]
    return replace(
        grid,
        rows=[*grid.rows[:titles], [None, *stations.names], *body],
        row_numbers=[*grid.row_numbers[:titles], 0, *grid.row_numbers[titles:]],
        warnings=[f"the matrix has no names, so it was read in the order {few(stations.names)}"],
    )


def _matrix_table(grid: Grid) -> tuple[Table, str | None]:
    """The rows with numbers under the nearest row of names, and the unit that a caption gives."""
    wide = [at for at, row in enumerate(grid.rows) if len(filled(row)) > 1]
    if len(wide) < 2:
        raise InputError("expected a matrix with the same names across the top and down the side")
    numbered = [at for at in wide if any(is_value(cell) or cell in DASHES for cell in grid.rows[at])]
    first = max(numbered[0] if numbered else 0, wide[1])
    above = [at for at in wide if at < first and not is_units(grid.rows[at])]
    top = above[-1] if above else wide[0]
    body = range(first, wide[-1] + 1)
    header = grid.rows[top]
    if grid.separator == " " and len(grid.rows[first]) == len(header) + 1:
        header = [None, *header]
    columns = [
        Column("" if heading is None else str(heading), cells, f"column {letters(grid.first_column + at)}")
        for at, (heading, *cells) in enumerate(zip_longest(header, *(grid.rows[at] for at in body)))
    ]
    columns = [each for each in columns if each.heading or not each.is_empty()]
    columns = [each for each in columns if not vocabulary.is_description(each.heading)]
    table = Table(columns, [grid.row_numbers[at] for at in body], grid.separator, warnings=grid.doubts())
    table.drop_summaries()
    units = [f"({str(cell).strip('([])')})" for row in grid.rows[top + 1 : first] for cell in filled(row)]
    return table, _caption_unit(grid, top + 1) or next(filter(None, map(vocabulary.time_unit, units)), None)


def _matrix(grid: Grid, instance: Workshop, stations: Stations) -> tuple[list[Trip], Table]:
    table, unit = _matrix_table(_headed(grid, stations))
    worded = (each for each in table.columns if None not in each.cells and not each.has_numbers())
    side = next((each for each in worded if not set(each.cells) & DASHES), table.columns[0])
    others = [column for column in table.columns if column is not side]
    table.taken = dict.fromkeys(table.columns, "time")
    origins = list(map(str, table.names(side)))
    table.require_distinct(origins, "{}")
    if re.fullmatch(r"to\W*from", side.heading.lower()):
        table.warnings.append("the corner says 'to/from', but each row was read as where a job comes from")
    goals = labels_in(table, Column("", [column.heading or None for column in others], "the header"))
    trips: list[Trip] = []
    for column, goal in zip(others, goals, strict=True):
        if goal is None or goals.count(goal) > 1:
            raise InputError(f"{column.place} needs the name of a {stations.noun} that heads no other")
        column.unit = vocabulary.time_unit(column.heading) or unit
    for goal, lengths in zip(goals, lengths_of(table, others, instance.timeline), strict=True):
        trips += [(origin, str(goal), length) for origin, length in zip(origins, lengths, strict=True)]
    return trips, table


def _doubt_gaps(table: Table, trips: list[Trip], stations: Stations, *, is_one_way: bool) -> None:
    """In a flow shop no job goes back. Elsewhere, half of a matrix may be meant for both ways."""
    lengths = {(stations.position(origin), stations.position(goal)): time for origin, goal, time in trips}
    for (origin, goal), length in lengths.items():
        if origin is None or goal is None or (is_one_way and origin < goal):
            continue
        if length and lengths.get((goal, origin)) is None:
            way = f"from {shown(stations.names[goal])} to {shown(stations.names[origin])}"
            table.warnings.append(f"a way that has no time, such as that {way}, takes none")
            return


def _doubts(trips: list[Trip], stations: Stations) -> Iterator[str]:
    labels = list(dict.fromkeys(label for trip in trips for label in trip[:2]))
    if strangers := [shown(label) for label in labels if stations.position(label) is None]:
        if len(strangers) == len(labels):
            raise InputError(
                f"it names {few(strangers, 4)}, but the {stations.noun}s are {few(stations.names)}"
            )
        yield f"the times of {few(strangers, 4)} were not used, since no {stations.noun} is called so"
    named = set(map(stations.position, labels))
    if absent := [shown(name) for at, name in enumerate(stations.names) if at not in named]:
        yield f"it lacks {few(absent, 4)}, so no time passes on the way there or from there"


def transport_of(grid: Grid, instance: Workshop) -> tuple[dict[str, Any], Table]:
    """The constraint, and the table with its warnings."""
    stations = Stations(instance)
    is_list = {"from", "to"} <= header_roles(grid, _HEADINGS)[1]
    trips, table = _listed(grid, instance) if is_list else _matrix(grid, instance, stations)
    table.warnings += _doubts(trips, stations)
    _doubt_gaps(table, trips, stations, is_one_way=getattr(instance, "routing", "open") != "open")
    times: dict[str, dict[str, Fraction]] = {}
    for origin, goal, length in trips:
        first = stations.position(origin)
        second = stations.position(goal)
        if length and first is not None and second is not None:
            times.setdefault(stations.names[first], {})[stations.names[second]] = length
    return {"type": "transport", "times": times}, table
