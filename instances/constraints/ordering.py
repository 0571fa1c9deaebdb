"""The earliest plan that an order stands for under constraints, in exact integers.

A plan is returned even if it passes a deadline, a cap or a budget, or takes a machine that a window forbids:
later starts could not mend that, and the verifier names the fault. Where the order allows no starts at all,
`InputError` names the constraint that stands in the way.
"""

from collections.abc import Iterable, Sequence
from typing import Protocol

from schedcert.instances.constraints.base import Constraint
from schedcert.instances.constraints.naming import Naming, Work
from schedcert.instances.constraints.placing import Placing, Unplaceable
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s

JOB_BY_JOB_NOTE = "the job order was decoded job by job: every machine takes the jobs in that order"


class Constrained(Protocol):
    """A shop or a project."""

    @property
    def rules(self) -> Rules: ...

    @property
    def naming(self) -> Naming: ...

    @property
    def all_constraints(self) -> tuple[Constraint, ...]: ...


def _cause(shop: Constrained, failure: Unplaceable) -> str:
    operations = shop.rules.operations
    job = int(operations.job[failure.operation])
    is_whole_job = operations.first[job + 1] == operations.first[job] + 1
    step = None if is_whole_job else int(operations.step[failure.operation])
    work = shop.naming.work_words(Work(job, step))
    if isinstance(failure.source, int):
        constraints = [shop.all_constraints[failure.source]]
    else:
        constraints = [each for each in shop.all_constraints if each.type == failure.source]
    if len(constraints) == 1:
        rule = constraints[0].described(shop.naming)
    else:
        rule = f"the {failure.source} constraints"
    return f"in this order, no start was found for {work} that keeps {rule}"


def open_choices(rules: Rules) -> list[list[int]]:
    """By operation, the choices that no window forbids."""
    first_choice = rules.operations.first_choice.tolist()
    allowed = rules.allowed.tolist()
    return [
        [choice for choice in range(first_choice[each], first_choice[each + 1]) if allowed[choice]]
        for each in range(len(rules.operations))
    ]


def placed(
    shop: Constrained,
    rules: Rules,
    sequence: Sequence[int],
    choice: Int64s | None = None,
    machine: Int64s | None = None,
    floors: Sequence[int] | None = None,
) -> Plan:
    """`plan_of_list` under `rules`, which may be in a finer unit, and with no start before its floor."""
    choices = open_choices(rules) if choice is None else [[each] for each in choice.tolist()]
    machines = None if machine is None else machine.tolist()
    try:
        return Placing(rules.without_deadlines(), sequence, choices, floors, machines).plan()
    except Unplaceable as failure:
        raise InputError(_cause(shop, failure)) from None


def plan_of_list(
    shop: Constrained, sequence: Iterable[int], choice: Int64s | None = None, machine: Int64s | None = None
) -> Plan:
    """Each machine takes its operations in the order of the list, and resources serve them in that order.

    The list holds every operation once, and each route in order. It gives an open shop's jobs their routes.
    With no `choice` by operation, each goes where it ends first. With no `machine` by operation, numbered as
    in a schedule, each takes the machine of its pool that is free first. Factories need a `choice`.
    """
    return placed(shop, shop.rules, [int(each) for each in sequence], choice, machine)


def operations_in_job_order(operations: Operations, order: Iterable[int]) -> list[int]:
    """All of the first job's operations, then all of the second's, and so on."""
    first = operations.first.tolist()
    return [operation for job in order for operation in range(first[job], first[job + 1])]


def plan_of_job_order(shop: Constrained, order: Iterable[int]) -> Plan:
    """Every machine takes the jobs in that order. Not for a shop with factories."""
    return plan_of_list(shop, operations_in_job_order(shop.rules.operations, order))


def in_order_of_time(
    rules: Rules, sequence: Sequence[int], choice: Int64s, machine: Int64s | None, times: Sequence[int]
) -> list[int]:
    """The list sorted by these times, as far as that keeps its order within each job and on each machine."""
    operations = rules.operations
    jobs = operations.job.tolist()
    pools = operations.pool[choice].tolist()
    machines = [0] * len(jobs) if machine is None else machine.tolist()
    if machine is None:
        keeps_order = (rules.binds & (operations.capacity == 1)).tolist()
    else:
        keeps_order = (rules.binds | [pool.machine_count > 1 for pool in operations.pools]).tolist()
    latest: dict[object, int] = {}
    key = {}
    for operation in sequence:
        lines: list[object] = [jobs[operation]]
        if keeps_order[pools[operation]]:
            lines.append((pools[operation], machines[operation]))
        key[operation] = max([times[operation], *(latest[line] for line in lines if line in latest)])
        latest.update(dict.fromkeys(lines, key[operation]))
    return sorted(sequence, key=key.__getitem__)
