"""Shops, job shops and the single machine: jobs made of operations."""

from typing import Any, NamedTuple

from schedcert.plain.basics import (
    Json,
    Number,
    common_unit,
    known_keys,
    listed,
    need,
    number,
    plain,
    position,
    positions_of,
    wholes,
)

REGULAR = ("makespan", "weighted-completion", "weighted-tardiness", "late-jobs", "max-tardiness")
NEVER_IDLE = ("composite", "lex", "earliness-tardiness")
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

    @property
    def least(self) -> int:
        return min(self.times.values())


def amount(value: Json) -> Number:
    need((found := number(value)) >= 0, "a time or a weight is negative")
    return found


class Shop:
    """An instance and an objective. Everything counts from 0, and in whole multiples of its unit.

    A job that ends at C costs w * max(0, C - d), or under late-jobs w if C > d. The value is the largest cost
    if `is_max`, and else their sum. All five REGULAR objectives have that form, so starting each operation as
    early as its order allows does no harm. Some best schedule is thus in whole units, and ends by `horizon`.
    """

    def __init__(self, data: Json, objective: str) -> None:
        self.problem, self.routing, self.objective = data["problem"], data.get("routing", "flow"), objective
        need(self.routing in ("flow", "open", "permutation"), "there is no such routing")
        self.pools: list[Pool] = []
        self.stations: dict[str, int] = {}
        self.machine_counts: list[int] = []
        read = {"shop": self._read_shop, "jobshop": self._read_job_shop, "single": self._read_single}
        need(self.problem in read, f"this checker does not know the problem {self.problem!r:.40}")
        routes, data = read[self.problem](data)
        self.n, self.step_counts = len(routes), [len(route) for route in routes]
        self.jobs, self.steps = (
            positions_of(data.get("jobs"), self.n),
            positions_of(None, max(self.step_counts)),
        )

        def by_job(key: str, default: Json) -> list[Json]:
            return [default] * self.n if data.get(key) is None else listed(data[key], self.n)

        release, weights, h = (
            list(map(amount, by_job(*each))) for each in (("release", 0), ("weights", 1), ("h", 0))
        )
        due = [None if date is None else number(date) for date in by_job("due", None)]
        setups = self._read_setups(data)
        moments = [time for route in routes for times in route for time in times.values()] + release
        moments += [date for date in due if date] + [
            x for rows in setups.values() for row in rows for x in row
        ]
        self.unit, self.weight_unit = plain(common_unit(moments)), plain(common_unit(weights + h))
        self.release = [date // self.unit for date in release]
        self.due = [None if date is None else date // self.unit for date in due]
        self.weights, self.h = ([weight // self.weight_unit for weight in each] for each in (weights, h))
        # By station, the job before (or none, in the last row) and the job after.
        self.setups = {at: [[x // self.unit for x in row] for row in rows] for at, rows in setups.items()}
        # Work of no length is left out, but in a permutation it keeps its place in the order.
        self.routes = [
            [
                Operation(job, step, {pool: time // self.unit for pool, time in sorted(times.items())})
                for step, times in enumerate(route)
                if any(times.values()) or self.routing == "permutation"
            ]
            for job, route in enumerate(routes)
        ]
        self.operations = [operation for route in self.routes for operation in route]
        is_whole = all(each.least or not any(each.times.values()) for each in self.operations)
        need(is_whole, "an operation takes no time on only some of its machines")
        self.horizon = max(self.release) + sum(
            max(time + self.longest_setup(pool, each.job) for pool, time in each.times.items())
            for each in self.operations
        )
        self._set_costs()

    def _set_costs(self) -> None:
        objective, is_bare = self.objective, not any(self.release) and not self.setups
        self.is_max, self.counts_jobs = objective in ("makespan", "max-tardiness"), objective == "late-jobs"
        is_dated = objective not in ("makespan", "weighted-completion")
        need(not is_dated or self.due != [None] * self.n, f"{objective} needs due dates")
        # The single machine of the papers, on which idle time breaks a rule.
        self.is_never_idle = self.problem == "single" and is_bare and not self.is_max
        self.is_never_idle &= not is_dated or None not in self.due
        need(objective in REGULAR + NEVER_IDLE * self.is_never_idle, "the instance has no such objective")
        self.d = [(date or 0) * is_dated for date in self.due]
        self.w = [1] * self.n if self.is_max else self.weights
        self.w = [0 if is_dated and date is None else w for w, date in zip(self.w, self.due, strict=True)]
        # What a value of 1 is in the user's units.
        self.worth = (1 if self.counts_jobs else self.unit) * (1 if self.is_max else self.weight_unit)

    def _read_single(self, data: Json) -> tuple[list[list[Any]], Json]:
        known_keys(data, SHARED_KEYS)
        jobs, self.pools, self.stations = listed(data["jobs"]), [Pool(0, range(1))], {"": 0}
        for job in jobs:
            known_keys(job, "id p d w h r")
            need(amount(job["p"]), "a job takes no time")
        return [[{0: amount(job["p"])}] for job in jobs], {
            "jobs": [job.get("id", at) for at, job in enumerate(jobs, 1)],
            "release": [job.get("r", 0) for job in jobs],
            "due": [job.get("d") for job in jobs],
            "weights": [job.get("w", 1) for job in jobs],
            "h": [job.get("h", job.get("w", 1)) for job in jobs],
            **{key: [data.get(key)] for key in ("setups", "first_setups")},
        }

    def _read_job_shop(self, data: Json) -> tuple[list[list[Any]], Json]:
        known_keys(data, f"{SHARED_KEYS} release due weights machines routes")
        self.stations = positions_of(data["machines"], len(data["machines"]))
        self.pools = [Pool(at, range(at, at + 1)) for at in self.stations.values()]

        def by_machine(given: Json) -> dict[int, Json]:
            return {position(self.stations, name): x for name, x in given.items() if x is not None}

        routes = [
            [{at: amount(time) for at, time in by_machine(times).items()} for times in listed(route)]
            for route in listed(data["routes"])
        ]
        need(all(route and all(route) for route in routes), "a route or an operation is empty")
        setups = {key: by_machine(data.get(key) or {}) for key in ("setups", "first_setups")}
        return routes, data | {
            key: list(map(each.get, self.stations.values())) for key, each in setups.items()
        }

    def _read_shop(self, data: Json) -> tuple[list[list[Any]], Json]:
        known_keys(data, f"{SHARED_KEYS} release due weights machines times stages routing")
        self.machine_counts = wholes(
            data, "machines", None, 1, 1 if self.routing == "permutation" else 10**400
        )
        self.stations = positions_of(data.get("stages"), len(self.machine_counts))
        rows = [listed(row, len(self.stations)) for row in listed(data["times"])]
        self.n = len(rows)
        setups = self._read_setups(data)
        routes: list[list[Any]] = [[] for _ in rows]
        for stage, count in enumerate(self.machine_counts):
            cells, first = [row[stage] or 0 for row in rows], len(self.pools)
            if any(isinstance(cell, list) for cell in cells):
                need(
                    all(len(cell) == count for cell in cells if isinstance(cell, list)),
                    "a machine has no time",
                )
                self.pools += [Pool(stage, range(at, at + 1)) for at in range(count)]
            else:
                busy = max(1, min(count, sum(amount(cell) > 0 for cell in cells)))
                # Machines with set-ups are told apart. The last stands for those to spare too.
                apart = busy - 1 if stage in setups else 0
                self.pools += [Pool(stage, range(at, at + 1)) for at in range(apart)]
                self.pools.append(Pool(stage, range(apart, count), busy - apart))
            for route, cell in zip(routes, cells, strict=True):
                times = cell if isinstance(cell, list) else [cell] * (len(self.pools) - first)
                route.append({at: amount(time) for at, time in enumerate(times, first) if time is not None})
                need(route[-1], "no machine can do an operation")
        return routes, data

    def _read_setups(self, data: Json) -> dict[int, list[list[Number]]]:
        found, count, zeros = {}, len(self.stations), [0] * self.n
        between, first = (
            listed(data.get(key) or [None] * count, count) for key in ("setups", "first_setups")
        )
        for at in range(count):
            if between[at] is not None or first[at] is not None:
                rows = [*listed(between[at] or [zeros] * self.n, self.n), first[at] or zeros]
                found[at] = [[amount(x or 0) for x in listed(row, self.n)] for row in rows]
        return {at: rows for at, rows in found.items() if any(map(any, rows))}

    def setup(self, pool: int, before: int, job: int) -> int:
        """`before` is -1 for a machine's first job."""
        rows = self.setups.get(self.pools[pool].station)
        return rows[before][job] if rows else 0

    def longest_setup(self, pool: int, job: int) -> int:
        return max((row[job] for row in self.setups.get(self.pools[pool].station, ())), default=0)

    def cost(self, job: int, end: Any) -> Any:
        return self.w[job] * (end > self.d[job] if self.counts_jobs else max(0, end - self.d[job]))

    def value(self, ends: list[Any]) -> Any:
        costs = [self.cost(job, end) for job, end in enumerate(ends)]
        return max(costs) if self.is_max else sum(costs)

    def least_times(self) -> list[list[int]]:
        """By job and stage."""
        rows = [[0] * count for count in self.step_counts]
        for operation in self.operations:
            rows[operation.job][operation.step] = operation.least
        return rows
