"""The column that puts jobs in families, between which there are set-ups."""

from collections.abc import Callable

from schedcert.formats.grids.cells import Cell, names
from schedcert.formats.tables.job_columns import named_job_column
from schedcert.formats.tables.table import Table, filled_down
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown
from schedcert.instances.workshop import Workshop


def take_families(table: Table) -> Callable[[Workshop], tuple[Name, ...]] | None:
    """Remove the column. What is returned finds the families of the jobs that the table turns out to have."""
    column = table.only("family")
    job = named_job_column(table)
    if column is None:
        return None
    table.columns = [each for each in table.columns if each is not column]
    table.take({"family": column})
    cell_of = dict(zip(table.row_numbers, column.cells, strict=True))

    def families(instance: Workshop) -> tuple[Name, ...]:
        cells = [cell_of[number] for number in table.row_numbers]
        if len(cells) != instance.job_count and job is not None:  # A job has a row for each operation.
            given: dict[Cell, Cell] = {}
            for name, cell in zip(filled_down(job.cells), cells, strict=True):
                given[name] = cell if given.get(name) is None else given[name]
                if cell not in (None, given[name]):
                    raise InputError(f"job {name} is in the families {shown(given[name])} and {shown(cell)}")
            cell_of_job = dict(
                zip(map(str, names(list(given), from_csv=bool(table.separator))), given.values(), strict=True)
            )
            cells = [cell_of_job.get(str(name)) for name in instance.jobs]
        if None in cells:
            raise InputError(f"job {instance.jobs[cells.index(None)]} has no family in {column.label}")
        return tuple(names(cells, from_csv=bool(table.separator)))

    return families
