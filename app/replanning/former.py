"""The previous plan as the searches need it, and repaired to fit the instance given the past."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedcert.heuristics.constrained.job_ranks import after_predecessors, in_precedence
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.ordering import open_choices
from schedcert.instances.constraints.placing import Placing, Unplaceable
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.constraints.window import Window
from schedcert.instances.dispatching import Plan
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.instances.project import ProjectInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s, common_unit, narrow
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.situation import Situation

# Rules that keep the previous order from fitting are not chased for long.
PATIENCE = 20
# The operations go in three groups, in this order.
_BEGUN = 0
_PLANNED = 1
_AT_THE_END = 2


class _Rank(NamedTuple):
    """What an operation's place in the former order goes by."""

    group: int
    start: int
    time: int


def _operations_of(shop: Workshop, works: list[Work]) -> Int64s:
    jobs, steps = np.array(works, dtype=np.int64).reshape(-1, 2).T
    return shop.operations.at(jobs, steps)


def twin_for_search(situation: Situation) -> Workshop:
    """The same problem, with each machine in use told apart, and each former start a whole number."""
    shop = situation.instance
    assert situation.previous is not None
    planned = situation.previous.planned
    draft = InstanceDraft(shop)
    starts = {each.start for work, each in planned.items() if work not in situation.begun}
    unit = common_unit({shop.unit, *starts})
    if unit != shop.unit:
        # This window holds nothing back. It only makes the twin count in the finer unit.
        draft.constraints.append(Window(Work(int(shop.operations.job[0])), earliest_start=-unit))
    if isinstance(shop, ShopInstance):
        used = {(work.step or 0, each.machine) for work, each in planned.items() if each.machine is not None}
        highest = dict(sorted(used))
        # A constraint that names a machine tells it apart, and those before it, even if it closes no time.
        draft.constraints += [
            Closed(stage, machine, ()) for stage, machine in highest.items() if shop.machines[stage] > 1
        ]
    has_added = len(draft.constraints) > len(shop.listed_constraints)
    twin = draft.built()[0] if has_added else copy.copy(shop)
    if isinstance(twin, ProjectInstance):
        operations = twin.operations
        modes = np.full(twin.job_count, NONE)
        for work, mode in situation.begun.items():
            modes[work.job] = mode
        taken = modes[operations.owner]
        twin.rules = replace(twin.rules, allowed=(taken == NONE) | (taken == operations.pool))
    return twin


def former_plan(situation: Situation, twin: Workshop) -> FormerPlan:
    assert situation.previous is not None
    size = len(twin.operations)
    is_fixed = np.zeros(size, dtype=np.bool_)
    is_fixed[_operations_of(twin, list(situation.begun))] = True
    planned = {work: each for work, each in situation.previous.planned.items() if work not in situation.begun}
    found = _operations_of(twin, list(planned))
    starts = narrow([max(0, int(each.start / twin.unit)) for each in planned.values()])[found >= 0]
    machines = np.array(
        [NONE if each.machine is None else each.machine for each in planned.values()], dtype=np.int64
    )
    machines = machines[found >= 0]
    found = found[found >= 0]
    start = np.full(size, NONE, dtype=starts.dtype)
    start[found] = starts
    choices = twin.operations.choices_on(found, machines)
    choice = np.full(size, NONE)
    choice[found] = np.where((choices >= 0) & twin.rules.allowed[choices], choices, NONE)
    return FormerPlan(start, choice, is_fixed, not isinstance(twin, ProjectInstance))


def _in_order(rules: Rules, keys: list[_Rank]) -> list[int]:
    """By these keys, but each operation after those that it must follow. Circles keep the keys' order."""
    operations = rules.operations
    jobs = operations.job.tolist()
    pairs = [
        (before, after)
        for lag in rules.lags
        if lag.length >= 0 and not lag.later.is_end and lag.earlier.job != lag.later.job
        for before in rules.operations_at(lag.earlier)
        for after in rules.operations_at(lag.later)
    ]
    if operations.routing != "open":
        pairs += [(at - 1, at) for at in range(1, len(jobs)) if jobs[at - 1] == jobs[at]]
    return in_precedence(sorted(range(len(jobs)), key=keys.__getitem__), pairs)


def _earliest_starts(rules: Rules) -> list[int]:
    """By operation, from its job's release date and its windows."""
    operations = rules.operations
    starts: list[int] = operations.release[operations.job].tolist()
    for limit in rules.limits:
        if limit.earliest is not None:
            for operation in rules.operations_at(limit.point):
                starts[operation] = max(starts[operation], limit.earliest)
    return starts


def _ranks(rules: Rules, former: FormerPlan, *, new_first: bool) -> list[_Rank]:
    operations = rules.operations
    times = operations.shortest.tolist()
    jobs = operations.job.tolist()
    ready = _earliest_starts(rules)
    is_fixed = former.is_fixed.tolist()
    planned_jobs = set(operations.job[former.start != NONE].tolist())
    ranks: list[_Rank] = []
    for operation, start in enumerate(former.start.tolist()):
        if is_fixed[operation]:
            ranks.append(_Rank(_BEGUN, ready[operation], times[operation]))
        elif start != NONE:
            ranks.append(_Rank(_PLANNED, start, times[operation]))
        else:
            follows = operation > 0 and jobs[operation - 1] == jobs[operation]
            arrival = ranks[-1].start + ranks[-1].time if follows else 0
            # A new step of a planned job goes where the job's other steps need it.
            group = _PLANNED if new_first or jobs[operation] in planned_jobs else _AT_THE_END
            ranks.append(_Rank(group, max(ready[operation], arrival), times[operation]))
    return ranks


def former_order(twin: Workshop, former: FormerPlan, *, new_first: bool) -> list[int]:
    """All operations by their former starts. New ones go last, or with `new_first` once they are ready."""
    rules = twin.rules
    operations = twin.operations
    keys = _ranks(rules, former, new_first=new_first)
    if operations.routing == "permutation":
        first = operations.first.tolist()
        by_keys = sorted(range(twin.job_count), key=lambda job: keys[first[job] : first[job + 1]])
        order = after_predecessors(rules, by_keys)
        return [operation for job in order for operation in range(first[job], first[job + 1])]
    return _in_order(rules, keys)


def former_choices(rules: Rules, former: Int64s) -> list[Sequence[int]]:
    """By operation, only its former choice. One that has none may take any that the rules allow."""
    pairs = zip(open_choices(rules), former.tolist(), strict=True)
    return [allowed if choice == NONE else [choice] for allowed, choice in pairs]


def repaired(
    twin: Workshop, former: FormerPlan, stopped: Callable[[], bool], *, new_first: bool
) -> Plan | None:
    """Each machine keeps its `former_order`, and nothing starts earlier. Deadlines may be missed."""
    rules = twin.rules
    floors = np.maximum(former.start, 0).tolist()
    sequence = former_order(twin, former, new_first=new_first)
    choices = former_choices(rules, former.choice)
    try:
        return Placing(rules.without_deadlines(), sequence, choices, floors).plan(stopped, PATIENCE)
    except Unplaceable:
        return None
