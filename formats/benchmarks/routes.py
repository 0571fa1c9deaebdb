"""What the layouts of job shops have in common: machines that go by number, from 0 or from 1."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from schedcert.formats.benchmarks.layout import Rows, cannot_hold, refuse_extras
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.limits import MAX_IDLE_MACHINES, check_count

# For each job, for each operation, its machines with their times.
Routes = Sequence[Sequence[Sequence[tuple[Any, Any]]]]


def first_machine(routes: Routes, count: int) -> int:
    """0 or 1, once every machine is known to be one of `count`."""
    first = int(all(machine != 0 for route in routes for ways in route for machine, _ in ways))
    for job, route in enumerate(routes, 1):
        for step, ways in enumerate(route, 1):
            machines = [machine for machine, _ in ways]
            for machine in machines:
                if not isinstance(machine, int) or not first <= machine < first + count:
                    raise InputError(
                        f"job {job}, operation {step}: {machine} is not one of the machines "
                        f"{first} to {first + count - 1}"
                    )
            if len(set(machines)) < len(machines):
                raise InputError(f"job {job}, operation {step}: a machine is given twice")
    return first


def job_shop(routes: Routes, count: int, setups: Sequence[Rows] = ()) -> JobShopInstance:
    """The machines keep the file's numbers as their names. `setups` has a matrix for each, or none."""
    first = first_machine(routes, count)
    used = {machine for route in routes for ways in route for machine, _ in ways}
    check_count(count - len(used), MAX_IDLE_MACHINES, "machines that no operation uses")
    named = [[{str(machine): time for machine, time in ways} for ways in route] for route in routes]
    machines = [str(machine) for machine in range(first, first + count)]
    return JobShopInstance(named, machines=machines, setups=dict(zip(machines, setups, strict=False)) or None)


def fixed_routes(rows: Iterable[Iterable[tuple[Any, Any]]]) -> Routes:
    return [[[pair] for pair in row] for row in rows]


def odd_route(shop: JobShopInstance) -> tuple[str, ...]:
    """A warning if just one job fails to visit each machine once, which looks like a slip."""
    visits = [[machine for ways in route for machine in ways] for route in shop.routes]
    odd = [at for at, each in enumerate(visits) if not len(each) == len(set(each)) == len(shop.machines)]
    if len(odd) != 1 or shop.job_count == 1:
        return ()
    return (f"job {shop.jobs[odd[0]]} alone does not visit each machine once: is its row right?",)


def numbered(instance: Instance, format: str, first: int, *, flexible: bool = False) -> tuple[Routes, int]:
    """The routes, with machines counted from `first`, and the number of machines."""
    if not isinstance(instance, JobShopInstance):
        raise cannot_hold(format, "job shops")
    refuse_extras(instance, format)
    if not all(re.fullmatch(r"[Mm]?\d+", str(machine)) for machine in instance.machines):
        raise cannot_hold(format, "numbers, and no names")
    if not flexible and any(len(ways) > 1 for route in instance.routes for ways in route):
        raise InputError(f"the format {format} has no place for a choice of machines: use --format fjs")
    number = {machine: at for at, machine in enumerate(instance.machines, first)}
    routes = [
        [[(number[machine], time) for machine, time in ways.items()] for ways in route]
        for route in instance.routes
    ]
    return routes, len(number)
