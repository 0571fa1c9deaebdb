"""ProGen/max's projects (.sch), with lags from start to start. A negative one is a longest lag."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from schedcert.formats.benchmarks import layout
from schedcert.formats.benchmarks.project_lines import (
    DOUBLY_CONSTRAINED,
    Activity,
    LineReader,
    check_counts,
    linked_activity,
    project_of,
    read_capacities,
    read_modes,
    resource_names,
)
from schedcert.formats.benchmarks.project_numbers import NumberedProject, numbered, wholes
from schedcert.instances.base import Instance, counted
from schedcert.instances.constraints.precedence import Precedence
from schedcert.instances.errors import InputError
from schedcert.instances.features import BUDGETS, MODES
from schedcert.instances.limits import check_constraint_count
from schedcert.instances.project import ProjectInstance

SUMMARY = "activities with their lags from start to start, times and demands"
_BRACKETS = re.compile(r"\[([^\[\]]*+)\]")


def _counts(lines: LineReader) -> tuple[int, int, int]:
    """Activities without the first and the last, renewable resources, and nonrenewable ones."""
    row = lines.numbers("the counts of activities and of resources")
    if len(row) == 5:
        raise lines.fault(
            "five numbers open a resource investment problem, which has prices and no capacities"
        )
    if not 2 <= len(row) <= 4:
        raise lines.fault("expected the counts of activities, and of renewable and nonrenewable resources")
    count, renewable, nonrenewable, doubly = [*row, 0, 0][:4]
    if doubly:
        raise lines.fault(DOUBLY_CONSTRAINED)
    check_counts(count + 2, renewable + nonrenewable)
    return count, renewable, nonrenewable


def _activity(lines: LineReader, number: int, known: range) -> tuple[Activity, list[list[int]]]:
    """An activity, and for each successor the lags by pair of modes."""
    what = f"the successors of activity {number}"
    links, bracket, rest = lines.take(what).partition("[")
    activity = linked_activity(lines, [lines.whole(word, what) for word in links.split()], number, known)
    groups = _BRACKETS.findall(bracket + rest)
    if len(groups) != len(activity.successors) or _BRACKETS.sub("", bracket + rest).strip():
        raise lines.fault(
            f"activity {number} has {counted(len(activity.successors), 'successor')}, "
            "and each needs its lag in brackets"
        )
    what = f"the lags of activity {number}"
    return activity, [[lines.whole(word, what, is_signed=True) for word in each.split()] for each in groups]


def _precedence(before: Activity, after: Activity, lags: list[int]) -> dict[str, Any]:
    """One lag must serve all modes, counted from the start of `before` or from its end."""
    place = f"line {before.line}: from activity {before.number} to {after.number}"
    pairs = before.mode_count * after.mode_count
    if len(lags) not in (1, pairs):
        raise InputError(f"{place}: expected {counted(pairs, 'lag')}, by pair of modes, found {len(lags)}")
    link = {"type": "precedence", "before": {"job": before.number}, "after": {"job": after.number}}
    if len(set(lags)) == 1:
        return {**link, "min": lags[0], "from": "start"}
    from_end = {lag - before.modes[at // after.mode_count][0] for at, lag in enumerate(lags)}
    if len(from_end) > 1:
        raise InputError(
            f"{place}: the lag depends on the modes, which schedcert cannot schedule. "
            "It takes one lag for all modes, from an activity's start or from its end"
        )
    return {**link, "min": from_end.pop()}


def project_in(text: str) -> ProjectInstance:
    lines = LineReader(text)
    count, renewable, nonrenewable = _counts(lines)
    known = range(count + 2)
    linked = [_activity(lines, number, known) for number in known]
    check_constraint_count(sum(len(lags) for _, lags in linked))
    activities = [activity for activity, _ in linked]
    for activity in activities:
        read_modes(lines, activity, renewable + nonrenewable)
    capacities, warnings = read_capacities(lines, resource_names(renewable, nonrenewable))
    constraints = [
        _precedence(activity, activities[later], each)
        for activity, lags in linked
        for later, each in zip(activity.successors, lags, strict=True)
    ]
    for activity in activities:
        activity.successors = []
    project = project_of(activities, capacities, constraints)
    project.warnings += tuple(warnings)
    return project


def _arcs(held: NumberedProject) -> Iterator[tuple[int, int, list[Fraction]]]:
    """Each arc's two activities, and its lags by pair of their modes."""
    for each in held.project.all_constraints:
        if not isinstance(each, Precedence):
            continue
        before = each.before.job
        after = each.after.job
        if before == after:
            raise layout.cannot_hold("progen-max", "lags between two activities")
        anchors = [0 if each.from_start else mode[0] for mode in held.modes[before]]
        yield before, after, [anchor + each.least for anchor in anchors for _ in held.modes[after]]
        if each.most is None:
            continue
        if len(set(anchors)) > 1:
            raise layout.cannot_hold("progen-max", "longest lags that are the same in all modes")
        yield after, before, [-anchor - each.most for _ in held.modes[after] for anchor in anchors]


def lines_of(instance: Instance) -> layout.Lines:
    held = numbered(instance, "progen-max", MODES, BUDGETS, has_lags=True)
    if len(held.modes) < 2:
        raise layout.cannot_hold("progen-max", "projects with a first and a last activity")
    arcs: list[list[tuple[int, str]]] = [[] for _ in held.modes]
    for before, after, lags in _arcs(held):
        arcs[before].append((after, f"[{' '.join(map(str, wholes(lags, 'progen-max')))}]"))
    links = (
        [number, len(modes), len(out), *(after for after, _ in out), *(lags for _, lags in out)]
        for number, (modes, out) in enumerate(zip(held.modes, arcs, strict=True))
    )
    counts = [len(held.modes) - 2, len(held.project.resources), len(held.project.budgets), 0]
    return [counts, *links, *held.mode_lines(0), held.capacities]
