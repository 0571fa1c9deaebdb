"""The steps of a routing, each with the machines that may do it."""

from dataclasses import replace
from typing import NamedTuple

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.joining.keys import folded_set
from schedcert.formats.joining.layout import STATIONS
from schedcert.formats.joining.machines import ListedMachine, Machines
from schedcert.formats.joining.sheets import Sheet, confirming
from schedcert.formats.plant.side_tables import labels_in
from schedcert.formats.tables.routes.rows import operation_rows
from schedcert.formats.tables.table import Column
from schedcert.formats.tables.vocabulary import bare_key
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown


class StepMachine(NamedTuple):
    """A machine that may do a step, and the row of the routing that says so."""

    row: int
    machine: ListedMachine


class RoutingStep(NamedTuple):
    label: Cell
    ways: list[StepMachine]


def step_column(routing: Sheet) -> Column | None:
    """Numbers say more of the order than names do. Steps such as 10 and 20 are known under any heading."""
    headed = routing.filled("operation")
    if column := next((each for each in headed if each.named or each.has_numbers()), None):
        return column
    for column in routing.filled(None):
        numbers = [str(cell).lstrip("0") for cell in column.cells if is_number(cell)]
        counts_tens = len(numbers) == len(column.cells) and all(each.endswith("0") for each in numbers)
        if counts_tens and numbers[:2] == ["10", "20"]:
            offer = confirming(column, "operation")
            routing.doubt(
                f"{column.label} on {routing.label} was taken for the numbers of the steps", [offer]
            )
            return column
    # Names that repeat are no choice of machines, so the rows keep their order and the names describe them.
    return None


def _station_columns(routing: Sheet, machines: Machines) -> list[Column]:
    """A machine comes before its work centre. Beside a work centre, 'Resource' may be a person or a tool."""
    found = []
    for role in reversed(STATIONS):
        columns = routing.filled(role)
        listed = [each for each in columns if folded_set(each.cells) & machines.known]
        if role == "machine" and routing.first("centre"):
            columns = [each for each in columns if each.named or not bare_key(each.heading).startswith("res")]
        if len(columns) > 1 and not listed:
            columns = [each for each in columns if not bare_key(each.heading).startswith("res")] or columns
        found += (listed or columns)[:1]
    return found


def _machines_by_row(routing: Sheet, machines: Machines) -> list[list[ListedMachine]]:
    main = _station_columns(routing, machines)
    others = [each for each in routing.filled("alternative") if each.named or not each.has_numbers()]
    routing.taken |= {column: column.role or "" for column in (*main, *others)}
    labels = {
        column: labels_in(
            routing, replace(column, cells=[None if each in DASHES else each for each in column.cells])
        )
        for column in (*main, *others)
    }
    offered: dict[tuple[Column, str], list[ListedMachine]] = {}
    found = []
    for row in range(len(routing.row_numbers)):
        cells = [(column, label) for column in labels if (label := labels[column][row]) is not None]
        if not cells or cells[0][0] not in main:
            raise InputError(f"{routing.place(main[-1], row)}: the step has no machine or work centre")
        cells = [cells[0], *(each for each in cells if each[0] in others)]
        for column, label in (each for each in cells if each not in offered):
            offered[column, label] = machines.in_cell(column, row, label)
        found.append(list(dict.fromkeys(machine for cell in cells for machine in offered[cell])))
    return found


def _ways(routing: Sheet, rows: list[int], by_row: list[list[ListedMachine]], what: str) -> list[StepMachine]:
    row_of: dict[ListedMachine, int] = {}
    for row in rows:
        for machine in by_row[row]:
            if row_of.setdefault(machine, row) != row:
                first = routing.row_numbers[row_of[machine]]
                raise InputError(f"{routing.row_place(row)}: {what} appears twice, here and on row {first}")
    return [StepMachine(row, machine) for machine, row in row_of.items()]


def steps_by_routing(
    routing: Sheet, keys: list[Name], column: Column | None, machines: Machines
) -> dict[Name, list[RoutingStep]]:
    """`keys` has each row's routing. Rows with one number are a choice of machines."""
    by_row = _machines_by_row(routing, machines)
    found: dict[Name, list[RoutingStep]] = {}
    choices = []
    for name, steps in operation_rows(routing, keys, column).items():
        found[name] = []
        for number, rows in enumerate(steps, 1):
            label = column.cells[rows[0]] if column else number
            what = f"step {label} of {shown(name)}"
            found[name].append(RoutingStep(label, _ways(routing, rows, by_row, what)))
            if len(rows) > 1:
                choices.append((rows[1], what))
    if column and choices and not column.named:
        row, what = choices[0]
        routing.doubt(
            f"{routing.row_place(row)}: {what} has several rows, which were read as a choice of machines",
            [confirming(column, "operation")],
        )
    if column is None:
        routing.notes.append(f"the rows of {routing.label} are the steps, in order")
    return found
