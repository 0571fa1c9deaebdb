"""Jobs made of operations: what shops, job shops and the single machine have in common."""

from typing import Any, NamedTuple

from schedcert.plain.basics import Json, Number, common_unit, listed, need, number, positions_of

REGULAR = ("makespan", "weighted-completion", "weighted-tardiness", "late-jobs", "max-tardiness")
# Stands for the job before the first on a machine. As an index it picks the last row of a table of set-ups.
NO_JOB = -1
SETUPS = ("setups", "first_setups")
SHARED_KEYS = "problem name jobs setups first_setups time_unit origin calendar"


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


def amount(value: Json) -> Number:
    need((found := number(value)) >= 0, "a time or a weight is negative")
    return found


def setup_rows(between: Json, first: Json, n: int) -> list[list[Number]]:
    """By the job before (or none, in the last row) and the job after. Empty if all are 0."""
    rows = [*listed(between or [[0] * n] * n, n), first or [0] * n] if between or first else []
    rows = [[amount(x or 0) for x in listed(row, n)] for row in rows]
    return rows if any(map(any, rows)) else []


class Shop:
    """An instance and an objective. Everything counts from 0, and in whole multiples of its unit.

    A job that ends at C costs w * max(0, C - d), or under late-jobs w if C > d. The value is the largest cost
    if `is_max`, and else their sum. All five REGULAR objectives have that form, so starting each operation as
    early as its order allows does no harm. Some best schedule is thus in whole units, and ends by `horizon`.
    """

    # Each problem's reader gives these: `place` finds the step and the machine from a row's `columns`.
    pools: list[Pool]
    stations: dict[str, int]
    columns: str
    place: Any
    objectives: tuple[str, ...] = REGULAR
    tolerance, is_never_idle = 0, False

    def __init__(self, data: Json, objective: str, routes: list[Any], setups: list[Any]) -> None:
        def by_job(key: str, default: Json) -> list[Json]:
            return [default] * self.job_count if data.get(key) is None else listed(data[key], self.job_count)

        self.problem, self.routing, self.objective = data["problem"], data.get("routing", "flow"), objective
        self.job_count, self.step_counts = len(routes), [len(route) for route in routes]
        self.jobs = positions_of(data.get("jobs"), self.job_count)
        defaults = {"release": 0, "weights": 1, "h": 0}
        release, weights, h = ([amount(x) for x in by_job(*each)] for each in defaults.items())
        due = [None if date is None else number(date) for date in by_job("due", None)]
        moments = [time for route in routes for times in route for time in times.values()] + release
        moments += [*filter(None, due), *(x for rows in setups for row in rows for x in row)]
        self.unit, weight_unit = common_unit(moments), common_unit(weights + h)
        self.release = [date // self.unit for date in release]
        self.given_due = [None if date is None else date // self.unit for date in due]
        self.setups = {at: [[x // self.unit for x in row] for row in s] for at, s in enumerate(setups) if s}
        self.routes: list[list[Operation]] = [[] for _ in routes]
        for job, route in enumerate(routes):
            for step, given in enumerate(route):
                times = {pool: time // self.unit for pool, time in sorted(given.items())}
                need(len(set(map(bool, times.values()))) == 1, "an operation has no machine, or is partly 0")
                # Work of no length is left out, but in a permutation it keeps its place in the order.
                if (least := min(times.values())) or self.routing == "permutation":
                    self.routes[job].append(Operation(job, step, times, least))
        self.operations = [operation for route in self.routes for operation in route]
        longest = {at: list(map(max, *rows)) for at, rows in self.setups.items()}
        none, self.horizon = [0] * self.job_count, max(self.release)
        for job, _, times, _ in self.operations:
            self.horizon += max(t + longest.get(self.pools[k].station, none)[job] for k, t in times.items())

        self.is_max, self.counts_jobs = objective in ("makespan", "max-tardiness"), objective == "late-jobs"
        self.is_dated = objective not in ("makespan", "weighted-completion")
        need(objective in self.objectives, "the instance has no such objective")
        need(not self.is_dated or due != [None] * self.job_count, f"{objective} needs due dates")
        self.due = [(date or 0) * self.is_dated for date in self.given_due]
        self.weight, self.earliness_weight = (
            [1 if self.is_max else x // weight_unit for x in each] for each in (weights, h)
        )
        self.weight = [
            0 if self.is_dated and date is None else w for w, date in zip(self.weight, due, strict=True)
        ]
        # What a value of 1 is in the user's units.
        self.worth = (1 if self.counts_jobs else self.unit) * (1 if self.is_max else weight_unit)

    def setup(self, pool: int, before: int, job: int) -> int:
        """`before` is -1 for a machine's first job."""
        rows = self.setups.get(self.pools[pool].station)
        return rows[before][job] if rows else 0

    def cost(self, job: int, end: Any) -> Any:
        return self.weight[job] * (end > self.due[job] if self.counts_jobs else max(0, end - self.due[job]))

    def value(self, ends: list[Any]) -> Any:
        costs = [self.cost(job, end) for job, end in enumerate(ends)]
        return max(costs) if self.is_max else sum(costs)

    def terms(self, ends: list[Number]) -> dict[str, Number]:
        return {}


def least_times(shop: Shop) -> list[list[int]]:
    """By job and stage."""
    rows = [[0] * count for count in shop.step_counts]
    for operation in shop.operations:
        rows[operation.job][operation.step] = operation.least
    return rows
