"""Constraints as further columns of a table of jobs. Whether those say all is seen by reading them back."""

from collections.abc import Iterator, Sequence
from typing import Any

from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.constraints.resource import Resource
from schedcert.instances.constraints.window import Window
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import plain, text

# A heading, the work beside which it is filled, and the cell.
Entry = tuple[str, Work, Any]
_PREDECESSORS = "predecessors"


def _name(work: Work, naming: Naming) -> str:
    job = naming.jobs.names[work.job]
    if work.step is None:
        return str(job)
    if naming.has_stages:
        return f"{job}/{naming.stations.names[work.step]}"
    return f"{job}/{naming.step_labels[work.job][work.step] if naming.step_labels else work.step + 1}"


def _at_stage(words: str, work: Work, naming: Naming) -> str:
    if not naming.has_stages or work.step is None:
        return ""
    return f" {words} {naming.stations.names[work.step]}"


def _precedence(rule: Precedence, naming: Naming) -> Iterator[Entry]:
    if rule.before.job != rule.after.job:
        yield _PREDECESSORS, rule.after, _name(rule.before, naming)
        if rule.least:
            yield "lag", rule.after, plain(rule.least)
        return
    before = _at_stage("before", rule.after, naming) or " before"
    if rule.least:
        yield f"min wait{before}", rule.after, plain(rule.least)
    if rule.most is not None:
        yield f"max wait{before}", rule.after, plain(rule.most)


def _window(rule: Window, naming: Naming) -> Iterator[Entry]:
    limits = {
        "step earliest start": rule.earliest_start,
        "latest start": rule.latest_start,
        "hard deadline": rule.latest_end,
    }
    for heading, limit in limits.items():
        if limit is not None:
            yield heading + _at_stage("at", rule.work, naming), rule.work, plain(limit)


def _entries(instance: Workshop) -> Iterator[Entry]:
    naming = instance.naming
    for rule in instance.listed_constraints:
        if isinstance(rule, Precedence):
            yield from _precedence(rule, naming)
        elif isinstance(rule, Window):
            yield from _window(rule, naming)
        elif isinstance(rule, Resource):
            heading = f"uses {rule.name} (capacity {text(rule.capacity)})"
            yield from ((heading, Work(*step), plain(demand)) for step, demand in rule.demands.items())


def _works_of_rows(instance: Workshop, row_count: int) -> list[Work | None]:
    """A shop's table has rows of settings above its jobs."""
    if isinstance(instance, JobShopInstance):
        steps = ((job, *each) for job, route in enumerate(instance.routes) for each in enumerate(route))
        return [Work(job, step) for job, step, ways in steps for _ in ways]
    return [*[None] * (row_count - instance.job_count), *map(Work, range(instance.job_count))]


def with_constraint_columns(rows: list[Sequence[Any]], instance: Workshop) -> list[Sequence[Any]]:
    columns: dict[str, dict[Work | None, Any]] = {}
    for heading, work, cell in _entries(instance):
        place = Work(work.job, work.step or 0) if isinstance(instance, JobShopInstance) else Work(work.job)
        cells = columns.setdefault(heading, {})
        cells[place] = f"{cells[place]}; {cell}" if heading == _PREDECESSORS and place in cells else cell
    header, *body = rows
    works = _works_of_rows(instance, len(body))
    filled = (
        (*row, *(cells.get(work) for cells in columns.values()))
        for row, work in zip(body, works, strict=True)
    )
    return [(*header, *columns), *filled]
