"""From an instance to a `Shop`."""

from schedcert.plain.basics import (
    Json,
    Number,
    known_keys,
    listed,
    need,
    number,
    position,
    positions_of,
    whole,
    wholes,
)
from schedcert.plain.shop import REGULAR, SHARED_KEYS, Pool, Route, RowPlace, Shop, amount, setup_table


def pools_of_stage(
    stage: int, machine_count: int, cells: list[Json], is_each_apart: bool, named: int
) -> list[Pool]:
    """A job's cell is its time at the stage, or a list of its times on each machine.

    Machines are told apart if they differ or `is_each_apart`, and so are the first `named`. The last pool
    stands for those to spare too.
    """
    for cell in cells:
        if isinstance(cell, list):
            listed(cell, machine_count)
            named = machine_count
    visitors = sum(isinstance(cell, list) or amount(cell) > 0 for cell in cells)
    busy = min(machine_count, named + max(1, visitors))
    apart = busy - 1 if is_each_apart else min(named, busy - 1)
    pools = [Pool(stage, range(machine, machine + 1)) for machine in range(apart)]
    return [*pools, Pool(stage, range(apart, machine_count), busy - apart)]


class Stages(Shop):
    """Every job visits the same stages, each of one or more machines."""

    columns = "job stage machine"
    step_key = "stage"

    def __init__(self, data: Json, objective: str) -> None:
        known_keys(data, f"{SHARED_KEYS} release due weights machines times stages routing factories")
        routing = data.get("routing", "flow")
        if data.get("factories") is not None:
            self.factory_count = whole(data, "factories", 1, 10**7)
            need(routing == "permutation", "only a permutation has factories")
        if self.factory_count > 1:
            self.columns += " factory"
        need(routing in ("flow", "open", "permutation"), "no such routing")
        machine_counts = wholes(data, "machines", None, 1, 1 if routing == "permutation" else 10**400)
        stage_count = len(machine_counts)
        self.stations = positions_of(data.get("stages"), stage_count)
        rows = [listed(row, stage_count) for row in listed(data["times"])]
        between = listed(data.get("setups") or [None] * stage_count, stage_count)
        first = listed(data.get("first_setups") or [None] * stage_count, stage_count)
        setups = [setup_table(between[stage], first[stage], len(rows)) for stage in range(stage_count)]
        self.pools = []
        routes: list[Route] = [[] for _ in rows]
        limits_each_load = any(
            rule.get("objective") == "max-workload" for rule in data.get("constraints") or []
        )
        for stage, machine_count in enumerate(machine_counts):
            cells = [row[stage] or 0 for row in rows]
            is_each_apart = bool(setups[stage]) or limits_each_load
            pools = pools_of_stage(stage, machine_count, cells, is_each_apart, self.named(data, stage))
            if self.factory_count > 1:
                cells = [cell[0] if isinstance(cell, list) else cell for cell in cells]
                pools = [Pool(stage, range(factory, factory + 1)) for factory in range(self.factory_count)]
            for route, cell in zip(routes, cells, strict=True):
                times = cell if isinstance(cell, list) else [cell] * len(pools)
                by_pool = enumerate(times, start=len(self.pools))
                route.append({pool: amount(time) for pool, time in by_pool if time is not None})
            self.pools += pools
        super().__init__(data, objective, routes, setups)

    def named(self, data: Json, stage: int) -> int:
        """The highest number of a machine at this stage that a constraint names, or 0."""
        rules = [rule for rule in data.get("constraints") or [] if rule.get("machine") is not None]
        here = [
            rule for rule in rules if rule.get("stage") is None or self.step_named(rule["stage"]) == stage
        ]
        return max((self.machine_named(rule["machine"]) + 1 for rule in here), default=0)

    def step_named(self, name: Json) -> int:
        return position(self.stations, name)

    def machine_named(self, name: Json) -> int:
        return whole({"machine": number(name)}, "machine", 1) - 1

    def place(self, row: Json) -> RowPlace:
        """With factories, a row's factory stands for its machine."""
        key = "machine"
        if self.factory_count > 1:
            need(str(row.get("machine", 1)).strip() == "1", "a factory has one machine a stage, called 1")
            key = "factory"
        machine = self.machine_named(row[key]) if key in row else None
        return RowPlace(position(self.stations, row["stage"]), machine)


class JobShop(Shop):
    """Each job has a route of its own, and each operation a choice of named machines."""

    columns = "job operation machine"

    def __init__(self, data: Json, objective: str) -> None:
        # Descriptions are words for work lists, and no rule.
        known_keys(data, f"{SHARED_KEYS} release due weights machines routes steps descriptions")
        self.stations = positions_of(data["machines"], len(data["machines"]))
        machines = self.stations.values()
        self.pools = [Pool(machine, range(machine, machine + 1)) for machine in machines]
        given_routes = [listed(route) for route in listed(data["routes"])]
        routes = [[self.times_of(operation) for operation in route] for route in given_routes]
        need(all(routes), "a route is empty")
        between = self.by_machine(data.get("setups") or {})
        first = self.by_machine(data.get("first_setups") or {})
        setups = [setup_table(between.get(machine), first.get(machine), len(routes)) for machine in machines]
        super().__init__(data, objective, routes, setups)
        self.steps = positions_of(None, max(self.step_counts))
        # By job, the user's own label of each operation. Labels are no rule.
        self.labels: list[list[Json]] = []
        if data.get("steps") is not None:
            by_job = zip(listed(data["steps"], self.job_count), self.step_counts, strict=True)
            self.labels = [listed(labels, count) for labels, count in by_job]
            self.columns += " step"

    def by_machine(self, by_name: Json) -> dict[int, Json]:
        return {position(self.stations, name): given for name, given in by_name.items() if given is not None}

    def times_of(self, operation: Json) -> dict[int, Number]:
        return {machine: amount(time) for machine, time in self.by_machine(operation).items()}

    def is_label(self, given: Json, job: int, step: int) -> bool:
        """A row for an operation that its job does not have has no label."""
        if step >= self.step_counts[job]:
            return given is None
        return given is not None and str(given).strip() == str(self.labels[job][step]).strip()

    def place(self, row: Json) -> RowPlace:
        machine = position(self.stations, row["machine"]) if "machine" in row else None
        step = position(self.steps, row["operation"])
        if "step" in row:
            job = position(self.jobs, row["job"])
            need(self.is_label(row["step"], job, step), "a row's 'step' is not the label of its operation")
        return RowPlace(step, machine)


class Single(Shop):
    """One machine. In the classic form, with due dates and no reason to wait, idle time breaks a rule."""

    columns = "job"
    objectives = (*REGULAR, "total-setup", "composite", "lex", "earliness-tardiness")

    def __init__(self, data: Json, objective: str) -> None:
        known_keys(data, SHARED_KEYS)
        self.pools = [Pool(0, range(1))]
        self.stations = positions_of(None, 1)
        jobs = listed(data["jobs"])
        for job in jobs:
            known_keys(job, "id p d w h r")
            need(amount(job["p"]), "a job takes no time")
        by_job = {
            "jobs": [job.get("id", place) for place, job in enumerate(jobs, 1)],
            "release": [job.get("r", 0) for job in jobs],
            "due": [job.get("d") for job in jobs],
            "weights": [job.get("w", 1) for job in jobs],
            "h": [job.get("h", job.get("w", 1)) for job in jobs],
        }
        setups = setup_table(data.get("setups"), data.get("first_setups"), len(jobs))
        super().__init__(data | by_job, objective, [[{0: amount(job["p"])}] for job in jobs], [setups])
        self.data = data
        lacks_dates = self.is_dated and None in self.given_due
        may_wait = any(self.release) or setups or self.listed_constraints
        self.is_never_idle = not (may_wait or self.is_max or lacks_dates)
        need(
            objective in (*REGULAR, "total-setup") or self.is_never_idle, "the instance has no such objective"
        )

    def place(self, row: Json) -> RowPlace:
        return RowPlace(step=0, machine=None)

    def terms(self, ends: list[Number]) -> dict[str, Number]:
        jobs = range(self.job_count)
        tardiness = [self.weight[job] * max(0, ends[job] - self.due[job]) for job in jobs]
        earliness = [self.earliness_weight[job] * max(0, self.due[job] - ends[job]) for job in jobs]
        if self.objective in ("composite", "lex"):
            return {
                "weighted completion": sum(self.weight[job] * ends[job] for job in jobs),
                "max weighted tardiness": max(tardiness),
                "max weighted earliness": max(earliness),
            }
        if self.objective == "earliness-tardiness":
            return {"weighted earliness": sum(earliness), "weighted tardiness": sum(tardiness)}
        name = "weighted late jobs" if self.counts_jobs else self.objective.replace("-", " ")
        return {name: self.value(ends)} if self.is_never_idle else {}


class Project(Shop):
    """A job is one operation, whose kth mode is on pool k. Any number of jobs can share a pool."""

    columns = "job mode"
    objectives = REGULAR

    def __init__(self, data: Json, objective: str) -> None:
        known_keys(data, "problem name jobs resources budgets constraints time_unit origin calendar")
        jobs = listed(data["jobs"])
        routes = []
        for job in jobs:
            work_keys = "modes" if "modes" in job else "time uses"
            known_keys(job, f"id successors release due weight {work_keys}")
            modes = listed(job.get("modes", [{"time": job.get("time")}]))
            for mode in modes:
                known_keys(mode, "time uses")
            routes.append([{pool: amount(mode["time"]) for pool, mode in enumerate(modes)}])
        mode_count = max(len(times) for (times,) in routes)
        self.pools = [Pool(0, range(mode, mode + 1), len(jobs)) for mode in range(mode_count)]
        self.stations = {}
        by_job = {
            "jobs": [job.get("id", place) for place, job in enumerate(jobs, 1)],
            "release": [job.get("release", 0) for job in jobs],
            "due": [job.get("due") for job in jobs],
            "weights": [job.get("weight", 1) for job in jobs],
        }
        super().__init__(data | by_job, objective, routes, [])
        self.data = data

    def place(self, row: Json) -> RowPlace:
        return RowPlace(0, whole({"mode": number(row["mode"])}, "mode", 1) - 1 if "mode" in row else None)
