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
from schedcert.plain.shop import REGULAR, SETUPS, SHARED_KEYS, Pool, Shop, amount, setup_rows


class Stages(Shop):
    """Every job visits the same stages, each of one or more machines."""

    columns = "job stage machine"

    def __init__(self, data: Json, objective: str) -> None:
        known_keys(data, f"{SHARED_KEYS} release due weights machines times stages routing")
        need((routing := data.get("routing", "flow")) in ("flow", "open", "permutation"), "no such routing")
        counts = wholes(data, "machines", None, 1, 1 if routing == "permutation" else 10**400)
        self.stations, self.pools, m = positions_of(data.get("stages"), len(counts)), [], len(counts)
        rows = [listed(row, m) for row in listed(data["times"])]
        between, first = (listed(data.get(key) or [None] * m, m) for key in SETUPS)
        setups = [setup_rows(between[stage], first[stage], len(rows)) for stage in range(m)]
        routes: list[list[Json]] = [[] for _ in rows]
        for stage, count in enumerate(counts):
            cells, before = [row[stage] or 0 for row in rows], len(self.pools)
            # Machines that differ, or have set-ups, are told apart. The last stands for those to spare too.
            differ = [listed(cell, count) for cell in cells if isinstance(cell, list)]
            busy = count if differ else max(1, min(count, sum(amount(cell) > 0 for cell in cells)))
            apart = busy - 1 if differ or setups[stage] else 0
            self.pools += [Pool(stage, range(at, at + 1)) for at in range(apart)]
            self.pools.append(Pool(stage, range(apart, count), busy - apart))
            for route, cell in zip(routes, cells, strict=True):
                times = cell if isinstance(cell, list) else [cell] * (apart + 1)
                route.append({at: amount(time) for at, time in enumerate(times, before) if time is not None})
        super().__init__(data, objective, routes, setups)

    def place(self, row: Json) -> tuple[int, int | None]:
        machine = whole({"machine": number(row["machine"])}, "machine", 1) - 1 if "machine" in row else None
        return position(self.stations, row["stage"]), machine


class JobShop(Shop):
    """Each job has a route of its own, and each operation a choice of named machines."""

    columns = "job operation machine"

    def __init__(self, data: Json, objective: str) -> None:
        def by_machine(given: Json) -> dict[int, Json]:
            return {position(self.stations, name): x for name, x in given.items() if x is not None}

        known_keys(data, f"{SHARED_KEYS} release due weights machines routes steps")
        self.stations = positions_of(data["machines"], len(data["machines"]))
        self.pools = [Pool(at, range(at, at + 1)) for at in self.stations.values()]
        given = [map(by_machine, listed(route)) for route in listed(data["routes"])]
        routes = [[{at: amount(time) for at, time in times.items()} for times in route] for route in given]
        need(all(routes), "a route is empty")
        between, first = (by_machine(data.get(key) or {}) for key in SETUPS)
        setups = [setup_rows(between.get(at), first.get(at), len(routes)) for at in self.stations.values()]
        super().__init__(data, objective, routes, setups)
        self.steps = positions_of(None, max(self.step_counts))
        # By job, the user's own label of each operation. Labels are no rule.
        self.labels = None
        if data.get("steps") is not None:
            by_job = zip(listed(data["steps"], self.job_count), self.step_counts, strict=True)
            self.labels = [listed(labels, count) for labels, count in by_job]
            self.columns += " step"

    def place(self, row: Json) -> tuple[int, int | None]:
        machine = position(self.stations, row["machine"]) if "machine" in row else None
        step = position(self.steps, row["operation"])
        if self.labels is not None and "step" in row:
            labels = self.labels[position(self.jobs, row["job"])]
            if step < len(labels):
                is_right = row["step"] is not None and str(row["step"]).strip() == str(labels[step]).strip()
            else:
                is_right = row["step"] is None
            need(is_right, "a row's 'step' is not the label of its operation")
        return step, machine


class Single(Shop):
    """One machine. That of the papers has no release dates or set-ups, and on it idle time breaks a rule."""

    columns, objectives = "job", (*REGULAR, "composite", "lex", "earliness-tardiness")

    def __init__(self, data: Json, objective: str) -> None:
        known_keys(data, SHARED_KEYS)
        jobs, self.pools = listed(data["jobs"]), [Pool(0, range(1))]
        for job in jobs:
            known_keys(job, "id p d w h r")
            need(amount(job["p"]), "a job takes no time")
        data = data | {
            "jobs": [job.get("id", at) for at, job in enumerate(jobs, 1)],
            "release": [job.get("r", 0) for job in jobs],
            "due": [job.get("d") for job in jobs],
            "weights": [job.get("w", 1) for job in jobs],
            "h": [job.get("h", job.get("w", 1)) for job in jobs],
        }
        setups = setup_rows(data.get("setups"), data.get("first_setups"), len(jobs))
        super().__init__(data, objective, [[{0: amount(job["p"])}] for job in jobs], [setups])
        lacks_dates = self.is_dated and None in self.due
        self.is_never_idle = not (any(self.release) or setups or self.is_max or lacks_dates)
        need(objective in REGULAR or self.is_never_idle, "the instance has no such objective")

    def place(self, row: Json) -> tuple[int, None]:
        return 0, None

    def terms(self, ends: list[Number]) -> dict[str, Number]:
        tardy = [w * max(0, end - d) for w, d, end in zip(self.weight, self.due, ends, strict=True)]
        early = [h * max(0, d - end) for h, d, end in zip(self.earliness_weight, self.due, ends, strict=True)]
        if self.objective in ("composite", "lex"):
            names = "weighted completion", "max weighted tardiness", "max weighted earliness"
            completion = sum(w * end for w, end in zip(self.weight, ends, strict=True))
            return dict(zip(names, (completion, max(tardy), max(early)), strict=True))
        if self.objective == "earliness-tardiness":
            return {"weighted earliness": sum(early), "weighted tardiness": sum(tardy)}
        name = "weighted late jobs" if self.counts_jobs else self.objective.replace("-", " ")
        return {name: self.value(ends)} if self.is_never_idle else {}
