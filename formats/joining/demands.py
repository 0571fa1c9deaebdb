"""Columns of the machines' sheet that say what a machine needs while it works, such as operators."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.joining.keys import folded
from schedcert.formats.joining.machines import ListedMachine, Machines
from schedcert.formats.joining.sheets import Sheet
from schedcert.formats.joining.step_times import counts_in
from schedcert.formats.joining.steps import RoutingStep
from schedcert.formats.plant_records import Plant, ResourceRow, folded_resource_name
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.constraints import headings
from schedcert.formats.tables.constraints.resource_names import resource_key
from schedcert.formats.tables.table import Column
from schedcert.instances.errors import shown


def with_listed_resources(
    choices: Choices, routing: Sheet, machines: Machines, busy: Container[ListedMachine]
) -> Choices:
    """One sheet may list people and tools among its machines. A column of the routing then names them."""
    wanted = {resource_key(column.heading) for column in routing.filled(None, "uses")}
    for column in routing.filled(None, "needs"):
        if column.named or headings.names_resources(column.heading):
            wanted |= {resource_key(cell) for cell in set(column.cells) if isinstance(cell, str)}
    plant = choices.plant or Plant()
    hours = {folded(row.name or row.centre): row.hours for row in plant.machines}
    found = {}
    for name, each in machines.by_name.items():
        if each not in busy and each.capacity is not None and resource_key(each.name) in wanted:
            row = ResourceRow(each.name, Fraction(each.capacity), hours.get(name))
            found[folded_resource_name(each.name)] = row
    return replace(choices, plant=replace(plant, resources=found | plant.resources)) if found else choices


def demand_columns(roster: Sheet, resources: Mapping[str, ResourceRow]) -> Iterator[tuple[Column, str]]:
    """Each with its field. An amount counts only where the resource has a capacity."""
    listed = {resource_key(row.name) for row in resources.values()}
    for column in roster.filled(None, "uses", "needs", "machine"):
        given = [cell for cell in column.cells if cell not in (None, *DASHES)]
        are_numbers = all(map(is_number, given))
        if column in roster.taken:
            continue
        if column.named in ("uses", "needs"):
            yield column, column.named
        elif are_numbers and (
            resource_key(column.heading) in listed or headings.stated_capacity(column.heading)
        ):
            yield column, "uses"
        elif not are_numbers and all(resource_key(str(cell)) in listed for cell in given):
            yield column, "needs"
        elif not column.has_numbers() and headings.names_resources(column.heading):
            yield column, "uses" if resource_key(column.heading) in listed else "needs"


def demands_by_row(roster: Sheet, column: Column, steps: list[RoutingStep], row_count: int) -> Column:
    """The column with a cell for each row of the routing. A step needs the same on each of its machines."""
    are_amounts = all(cell in (None, *DASHES) or is_number(cell) for cell in column.cells)
    values: list[Cell] = [*counts_in(roster, column, "amount")] if are_amounts else column.cells
    cells: list[Cell] = [None] * row_count
    for step in steps:
        needs = {
            way.machine: values[way.machine.row] or None for way in step.ways if way.machine.sheet is roster
        }
        cell = next(iter(needs.values()), None)
        if len(set(needs.values())) > 1:
            cell = max(filter(None, needs.values())) if are_amounts else None
            one = next(iter(needs))
            other = next(machine for machine in needs if needs[machine] != needs[one])
            roster.warnings.append(
                f"{roster.place(column, other.row)}: {shown(one.name)} and {shown(other.name)} differ, but a "
                "step needs the same whichever does it, so it takes "
                + ("the most" if are_amounts else "neither")
            )
            roster.unread.append(f"each machine's own {column.label}")
        for way in step.ways:
            cells[way.row] = cell
    return replace(column, cells=cells)
