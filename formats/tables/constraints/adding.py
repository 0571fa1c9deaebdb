"""An instance with the constraints that its table's columns state."""

from schedcert.formats.reading_options import Choices
from schedcert.formats.rescaling import with_constraints
from schedcert.formats.tables.constraints.actuals import note_progress
from schedcert.formats.tables.constraints.uses import resources
from schedcert.formats.tables.constraints.waits import precedences
from schedcert.formats.tables.constraints.windows import windows
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.table import Table
from schedcert.instances.workshop import Workshop


def with_column_constraints(instance: Workshop, table: Table, choices: Choices) -> Workshop:
    if not table.constraints:
        return instance
    rows = WorkRows.of(table, instance)
    note_progress(rows, is_wanted=bool(choices.keeps_done))
    listed = choices.plant.resources if choices.plant else {}
    constraints = [*precedences(rows, choices), *windows(rows), *resources(rows, listed)]
    meanings = [
        f"{table.taken.get(each.column, each.field)} = {each.column.label}" for each in table.constraints
    ]
    instance.notes += (f"constraints from the table: {', '.join(meanings)}",)
    return with_constraints(instance, constraints)
