"""A cyclic schedule as a matrix, with a row for each cycle and a column for each machine."""

from dataclasses import replace

from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.readings import Attempt, Reading, Readings, form_option
from schedcert.formats.decoding.schedule_times import timed
from schedcert.formats.tables.cyclic import matrix_schedule
from schedcert.formats.tables.table import Table
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import Scaled


def cyclic_readings(instance: CyclicInstance, table: Table, choices: ScheduleChoices) -> Readings:
    starts = matrix_schedule(instance, table)

    def as_ends() -> Reading:
        words = "a matrix of ends, with a row for each cycle"
        moments = {"end": Scaled(starts.start, starts.unit)}
        schedule = timed(instance, starts.keys, None, moments, [f"read as {words}", *starts.notes[1:]])
        return Reading(schedule, words, form_option("ends"))

    def as_turned() -> Reading:
        words = "a matrix of starts, with a column for each cycle"
        turned = starts.start.reshape(instance.shape).T.ravel()
        return Reading(replace(starts, start=turned, end=None, notes=(f"read as {words}",)), words)

    if choices.form is not None:
        if not choices.form.startswith(("starts", "ends")):
            choices.refuse(("form",), "the matrix of a cyclic schedule, unless it is starts or ends")
        return Readings.outright(starts if choices.form.startswith("starts") else as_ends().schedule)
    rivals: list[Attempt] = [as_ends]
    if not table.headed and instance.cycle_count == instance.machine_count:
        rivals.append(as_turned)
    return Readings(
        [Reading(starts, "a matrix of starts, with a row for each cycle", form_option("starts"))], rivals
    )
