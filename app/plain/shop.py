"""Jobs made of operations: what shops, job shops, the single machine and projects have in common."""

import copy
import math
from typing import Any, NamedTuple

from schedcert.plain.basics import (
    Json,
    Number,
    common_unit,
    known_keys,
    listed,
    need,
    number,
    position,
    positions_of,
    whole,
    wholes,
)

# The objectives under which it never does harm for a job to end sooner.
REGULAR = ("makespan", "weighted-completion", "weighted-tardiness", "late-jobs", "max-tardiness")
# These add up the machines' time, whenever it is spent.
MACHINE_TIME = ("total-workload", "max-workload", "total-setup")
SHARED_KEYS = "problem name jobs setups first_setups constraints time_unit origin calendar"
# Stands for the job before the first on a machine. As an index it picks the last row of a table of set-ups.
NO_JOB = -1

# For each step of a job, its time on each pool that can do it. Times are in the user's units.
Route = list[dict[int, Number]]
# By the job before (or NO_JOB) and the job after. It is empty if all are 0.
SetupTable = list[list[Number]]


class Pool(NamedTuple):
    """Identical machines at a station (a stage, or a job shop's machine). `capacity` can be busy at once."""

    station: int
    machines: range
    capacity: int = 1


class Operation(NamedTuple):
    """`step` is its stage, or its place in the route. `times` has its time on each pool that can do it."""

    job: int
    step: int
    times: dict[int, int]
    least: int


class RowPlace(NamedTuple):
    """What a schedule's row is about. `machine` is None if the row names none."""

    step: int
    machine: int | None


def amount(value: Json) -> Number:
    found = number(value)
    need(found >= 0, "a time or a weight is negative")
    return found


def rows_by_family(given: Json, job_count: int) -> list[Json]:
    """A matrix of set-ups from its short form."""
    known_keys(given, "families times diagonal")
    times = [listed(row, len(given["times"])) for row in listed(given["times"])]
    family = [each - 1 for each in wholes(given, "families", job_count, 1, len(times))]
    rows = [[times[before][after] for after in family] for before in family]
    if given.get("diagonal") is not None:
        for job, time in enumerate(listed(given["diagonal"], job_count)):
            rows[job][job] = time
    return rows


def setup_table(between: Json, first: Json, job_count: int) -> SetupTable:
    if isinstance(between, dict):
        between = rows_by_family(between, job_count)
    if not between and not first:
        return []
    zeros = [0] * job_count
    rows = [*listed(between or [zeros] * job_count, job_count), first or zeros]
    table = [[amount(time or 0) for time in listed(row, job_count)] for row in rows]
    return table if any(any(row) for row in table) else []


def times_in(rule: Json) -> list[Number]:
    """All the moments and lengths of time that a constraint names."""
    keys = ("min", "max", "earliest_start", "latest_start", "latest_end", "every")
    times = [rule.get(key) for key in keys]
    times += [time for span in rule.get("spans", []) for time in span]
    times += [time for time, _ in rule.get("changes") or []]
    rows = rule.get("times", [])
    for row in rows.values() if isinstance(rows, dict) else rows:
        times += row.values() if isinstance(row, dict) else row
    return [number(time) for time in times if time is not None]


class Shop:
    """An instance and an objective. Everything counts from 0, and in whole multiples of its unit.

    A job that ends at C costs weight * max(0, C - due), or under late-jobs its weight if C > due. The value
    is the largest cost if `is_max`, and else their sum. All five REGULAR objectives have that form, so
    starting each operation as early as its order allows does no harm. Some best schedule is thus in whole
    units, and ends by `horizon`. That is not so under constraints, which have a horizon of their own.
    """

    # Each problem's reader gives these. `place` finds the `RowPlace` of a row, whose keys are `columns`.
    pools: list[Pool]
    stations: dict[str, int]
    columns: str
    place: Any
    objectives: tuple[str, ...] = (*REGULAR, *MACHINE_TIME)
    tolerance = 0
    is_never_idle = False
    factory_count = 1
    # What a constraint calls a job's step.
    step_key = "operation"
    # If the instance has any, what reads and checks them.
    constraints: Any = None

    def __init__(self, data: Json, objective: str, routes: list[Route], setups: list[SetupTable]) -> None:
        def by_job(key: str, default: Json) -> list[Json]:
            return [default] * self.job_count if data.get(key) is None else listed(data[key], self.job_count)

        self.data = data
        self.listed_constraints = listed(data.get("constraints") or [])
        self.problem = data["problem"]
        self.routing = data.get("routing", "flow")
        self.objective = objective
        self.job_count = len(routes)
        self.step_counts = [len(route) for route in routes]
        self.jobs = positions_of(data.get("jobs"), self.job_count)
        release = [amount(date) for date in by_job("release", 0)]
        weights = [amount(weight) for weight in by_job("weights", 1)]
        earliness_weights = [amount(weight) for weight in by_job("h", 0)]
        due = [None if date is None else number(date) for date in by_job("due", None)]

        all_times = [time for route in routes for times in route for time in times.values()]
        all_times += release
        all_times += [date for date in due if date is not None]
        all_times += [time for table in setups for row in table for time in row]
        # Where no other time is above 0, the unit is 1 before the constraints' times count.
        rule_times = [time for rule in self.listed_constraints for time in times_in(rule)]
        self.unit = common_unit([common_unit(all_times), *rule_times])
        self.release = [date // self.unit for date in release]
        # None for a job with no due date. `due` has the dates that the objective counts from.
        self.given_due = [None if date is None else date // self.unit for date in due]
        # By each station that has set-ups.
        self.setups = {
            station: [[time // self.unit for time in row] for row in table]
            for station, table in enumerate(setups)
            if table
        }
        self.routes = [self.operations_of(job, route) for job, route in enumerate(routes)]
        self.operations = [operation for route in self.routes for operation in route]
        self.horizon = self.latest_end()
        self.given_weights = (weights, earliness_weights)
        self.set_costs(weights, earliness_weights)

    def step_named(self, name: Json) -> int:
        return whole({"operation": name}, "operation", 1) - 1

    def machine_named(self, name: Json) -> int:
        return position(self.stations, name)

    def under(self, objective: str) -> "Shop":
        """The same instance with the costs of another objective."""
        other = copy.copy(self)
        other.objective = objective
        other.set_costs(*self.given_weights)
        return other

    def operations_of(self, job: int, route: Route) -> list[Operation]:
        """Work of no length is left out, but a project keeps it, and so does a permutation."""
        operations = []
        for step, given in enumerate(route):
            times = {pool: time // self.unit for pool, time in sorted(given.items())}
            is_whole = all(times.values()) or not any(times.values()) or self.problem == "project"
            need(times and is_whole, "an operation has no machine, or is partly 0")
            least = min(times.values())
            if least > 0 or self.routing == "permutation" or self.problem == "project":
                operations.append(Operation(job, step, times, least))
        return operations

    def latest_end(self) -> int:
        """The last release date, plus each operation's longest choice with the longest set-up into it."""
        longest_setups = [[0] * self.job_count] * (self.pools[-1].station + 1)
        for station, table in self.setups.items():
            longest_setups[station] = [max(column) for column in zip(*table, strict=True)]
        total = max(self.release)
        for job, _, times, _ in self.operations:
            total += max(time + longest_setups[self.pools[pool].station][job] for pool, time in times.items())
        return total

    def set_costs(self, weights: list[Number], earliness_weights: list[Number]) -> None:
        objective = self.objective
        self.is_max = objective in ("makespan", "max-tardiness")
        self.counts_jobs = objective == "late-jobs"
        self.is_dated = objective not in ("makespan", "weighted-completion", *MACHINE_TIME)
        need(objective in self.objectives, "the instance has no such objective")
        has_dates = any(date is not None for date in self.given_due)
        need(has_dates or not self.is_dated, f"{objective} needs due dates")
        need(self.setups or objective != "total-setup", "total-setup needs set-ups")

        weight_unit = common_unit(weights + earliness_weights)
        self.earliness_weight = [weight // weight_unit for weight in earliness_weights]
        self.weight = [1 if self.is_max else weight // weight_unit for weight in weights]
        self.due = [0] * self.job_count
        if self.is_dated:
            for job, date in enumerate(self.given_due):
                if date is None:
                    self.weight[job] = 0
                else:
                    self.due[job] = date
        # What a value of 1 is in the user's units.
        self.worth = (1 if self.counts_jobs else self.unit) * (1 if self.is_max else weight_unit)
        if objective in MACHINE_TIME:
            self.worth = self.unit

    def setup(self, pool: int, before: int, job: int) -> int:
        table = self.setups.get(self.pools[pool].station)
        return table[before][job] if table else 0

    def cost(self, job: int, end: Any) -> Any:
        if end <= self.due[job]:
            return 0
        return self.weight[job] if self.counts_jobs else self.weight[job] * (end - self.due[job])

    def deadline(self, job: int, most: int) -> Any:
        """The latest end at which the job costs at most so much. It is infinite if every end does."""
        weight = self.weight[job]
        if self.counts_jobs:
            return self.due[job] if weight > most else math.inf
        return self.due[job] + most // weight if weight else math.inf

    def value(self, ends: list[Any]) -> Any:
        costs = [self.cost(job, end) for job, end in enumerate(ends)]
        return max(costs) if self.is_max else sum(costs)

    def terms(self, ends: list[Number]) -> dict[str, Number]:
        """The named parts of the value. Only the single machine has any."""
        return {}


def least_times(shop: Shop) -> list[list[int]]:
    """By job and stage."""
    rows = [[0] * count for count in shop.step_counts]
    for operation in shop.operations:
        rows[operation.job][operation.step] = operation.least
    return rows
