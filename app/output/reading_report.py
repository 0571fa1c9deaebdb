"""What was read, in words: each column's use, the totals, and the options that say the same."""

import shlex
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from schedcert.formats.tables.offers import FIELD_WORDS
from schedcert.instances.base import Instance
from schedcert.instances.constraints.base import Constraint
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import few, shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.provenance import ColumnUse
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.output.text import aligned, figure, instance_in_words, separated

_MOST_COLUMNS = 100
_MOST_STATIONS = 20
_MOST_CONSTRAINTS = 12
_OTHER_WORDS = {
    "unit": "the units of the times beside it",
    "line": "the lines of an order, each of which is a job",
    "mode": "the modes",
    "budget": "how much of a budget work uses",
    "successors": "the jobs that wait for this one",
}


def _use_in_words(instance: Instance, column: ColumnUse) -> str:
    if column.field is None:
        label = shown(column.heading) if column.heading else column.place
        is_kept = (
            column.heading in instance.descriptions.jobs or column.heading in instance.descriptions.steps
        )
        use = "only shown in the work lists" if is_kept else "left out"
        return f"{use}, but it may matter" if label in instance.provenance.unread else use
    if column.field == "stage" and isinstance(instance, JobShopInstance):
        return "a machine's times"
    return (FIELD_WORDS | _OTHER_WORDS).get(column.field, column.field)


def _column_lines(instance: Instance) -> list[str]:
    columns = instance.provenance.columns
    rows = [(each.place, each.heading, _use_in_words(instance, each)) for each in columns[:_MOST_COLUMNS]]
    more = [f"and {len(columns) - len(rows)} more"] if len(columns) > len(rows) else []
    return aligned([("place", "heading", "taken for"), *rows]) + more if rows else []


def _span(values: Sequence[int], unit: Fraction) -> str:
    low = figure(min(values) * unit)
    high = figure(max(values) * unit)
    return low if low == high else f"{low} to {high}"


def _station_work(instance: Workshop) -> dict[Any, Any]:
    """For each stage its work, or for each machine the work that it could do."""
    work: dict[Any, Any] = {}
    if isinstance(instance, ShopInstance):
        operations = instance.operations
        work = dict.fromkeys(instance.stages, 0)
        for step, time in zip(operations.step.tolist(), operations.shortest.tolist(), strict=True):
            work[instance.stages[step]] += time * instance.unit
    elif isinstance(instance, JobShopInstance):
        shown_as = instance.descriptions.machine_shown
        work = dict.fromkeys(map(shown_as, instance.machines), 0)
        for ways in (operation for route in instance.routes for operation in route):
            for machine, time in ways.items():
                work[shown_as(machine)] += Fraction(time)
    return work


def _workshop_totals(instance: Workshop) -> list[tuple[str, str]]:
    data = instance.job_data
    times = instance.operations.shortest.tolist()
    work = figure(sum(times) * instance.unit)
    rows = [("jobs", f"{instance.job_count}: {few(list(map(str, instance.jobs)))}")]
    if times:
        rows.append(("operations", f"{len(times)}, each taking {_span(times, instance.unit)}"))
    has_choices = len(instance.operations.time) > len(times)
    rows.append(("total work", work + (", with each operation at its shortest" if has_choices else "")))
    if stations := [f"{name} {figure(total)}" for name, total in _station_work(instance).items()]:
        label = "work offered" if has_choices else "work by machine"
        if isinstance(instance, ShopInstance):
            label = "work by stage"
        rows.append((label, few(stations, _MOST_STATIONS)))
    if due := data.due[data.has_due].tolist():
        rows.append(("due dates", f"{_span(due, instance.unit)}, for {len(due)} of the jobs"))
    if data.release.any():
        rows.append(("release dates", _span(data.release.tolist(), instance.unit)))
    if data.is_weighted:
        rows.append(("weights", _span(data.weights.tolist(), data.weight_unit)))
    return rows


def _totals(instance: Instance) -> list[tuple[str, str]]:
    rows = _workshop_totals(instance) if isinstance(instance, Workshop) else []
    if isinstance(instance, CyclicInstance):
        times = instance.durations.ravel().tolist()
        rows.append(("runs", f"{len(times)}, each taking {_span(times, instance.unit)}"))
        rows.append(("total work", figure(sum(times) * instance.unit)))
    if instance.timeline:
        rows.append(("unit of time", instance.timeline.time_unit))
    return [*rows, ("objective", f"{instance.default_objective}, unless --objective names another")]


def _constraint_lines(instance: Instance) -> list[str]:
    """The first few of each type, so that a long list of one does not hide another."""
    if not isinstance(instance, Workshop):
        return []
    by_type: dict[str, list[Constraint]] = {}
    for constraint in instance.listed_constraints:
        by_type.setdefault(constraint.type, []).append(constraint)
    naming = instance.naming
    rows = []
    for kind, constraints in by_type.items():
        rows += [(kind, each.words(naming)) for each in constraints[:_MOST_CONSTRAINTS]]
        if len(constraints) > _MOST_CONSTRAINTS:
            rows.append((kind, f"and {len(constraints) - _MOST_CONSTRAINTS} more"))
    return aligned([("constraint", "says"), *rows]) if rows else []


def _typed(keyword: str, value: Any) -> str:
    option = f"--{keyword.replace('_', '-')}"
    return option if value is True else f"{option} {shlex.quote(str(value))}"


def report_lines(instance: Instance, options: Mapping[str, Any]) -> list[str]:
    """`options` are the keywords of `read` that say the same outright."""
    head = [("instance", instance_in_words(instance))]
    head += [("note", note) for note in instance.notes]
    if instance.provenance.unread:
        head.append(("not held", few(instance.provenance.unread, _MOST_COLUMNS)))
    typed = " ".join(_typed(name, value) for name, value in options.items())
    outright = [f"To say the same outright: {typed}"] if typed else []
    blocks = [
        aligned(head),
        _column_lines(instance),
        aligned(_totals(instance)),
        _constraint_lines(instance),
        outright,
    ]
    return separated(blocks)
