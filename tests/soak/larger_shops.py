"""Random shops and projects of 12 to 40 operations, in their JSON form, that quick bounds seldom close."""

from helpers.every_start import Oracle
from helpers.workshop_cases import with_families

DATED_OBJECTIVES = ("weighted-tardiness", "late-jobs", "max-tardiness")


class Drawer:
    """Each public method draws one kind of instance. It is smaller if the solver `finds_it_hard`."""

    def __init__(self, draw, longest, *, finds_it_hard):
        self.draw = draw
        self.longest = longest
        self.finds_it_hard = finds_it_hard
        self.share_of_zeros = draw.choice([0, 0, 0, 0.1])

    def _time(self):
        return self.draw.randint(1, self.longest)

    def _time_or_zero(self):
        return 0 if self.draw.random() < self.share_of_zeros else self._time()

    def _shape(self, smaller, larger):
        return self.draw.choice(smaller if self.finds_it_hard else larger)

    def _table(self, jobs, stages):
        """Each job has some work, so no two jobs of a permutation tie."""
        return [[self._time(), *(self._time_or_zero() for _ in range(stages - 1))] for _ in range(jobs)]

    def _even_table(self, jobs, stages):
        """With equal loads all round, the longest job and the busiest machine say little."""
        times = [[(self.longest + 1) // 2] * stages for _ in range(jobs)]
        for _ in range(2 * jobs * stages):
            one, other = self.draw.sample(times, 2)
            here, there = self.draw.sample(range(stages), 2)
            moved = self.draw.randrange(min(one[here], other[there]))
            one[here] -= moved
            other[there] -= moved
            one[there] += moved
            other[here] += moved
        return times

    def _unequal(self, time, count):
        others = [self.draw.choice([None, self._time(), self._time(), time + 1]) for _ in range(count - 1)]
        return self.draw.sample([time, *others], count)

    def _routed(self, jobs, machine_count, steps, most_choices):
        draw = self.draw
        machines = [f"M{at}" for at in range(machine_count)]
        comes_back = steps > machine_count or draw.random() < 0.15
        routes = []
        for _ in range(jobs):
            route = []
            for machine in draw.choices(machines, k=steps) if comes_back else draw.sample(machines, steps):
                time = self._time_or_zero() if route else self._time()
                others = draw.sample(machines, draw.randrange(most_choices)) if time else []
                route.append({other: self._time() for other in others} | {machine: time})
            routes.append(route)
        return {"problem": "jobshop", "machines": machines, "routes": routes}

    def job_shop(self):
        jobs, machines = self._shape([(4, 4), (5, 5), (5, 4), (6, 4)], [(6, 6), (7, 5), (8, 5), (8, 4)])
        return self._routed(jobs, machines, machines, most_choices=1)

    def flexible(self):
        jobs, machines, steps = self._shape(
            [(6, 3, 3), (5, 4, 3), (5, 3, 4)], [(6, 4, 4), (8, 4, 3), (7, 5, 5)]
        )
        return self._routed(jobs, machines, steps, most_choices=3)

    def _shop(self, routing, jobs, machines):
        is_even = len(machines) > 1 and self.draw.random() < 0.6
        times = (self._even_table if is_even else self._table)(jobs, len(machines))
        if self.draw.random() < 0.4:
            for row in times:
                for stage, count in enumerate(machines):
                    if count > 1 and row[stage]:
                        row[stage] = self._unequal(row[stage], count)
        return {"problem": "shop", "routing": routing, "machines": machines, "times": times}

    def flow(self):
        jobs, stages = self._shape([(4, 4), (5, 3), (6, 2), (6, 3)], [(6, 5), (7, 4), (8, 3), (6, 6)])
        return self._shop("flow", jobs, [1] * stages)

    def hybrid(self):
        jobs, stages = self._shape([(4, 4), (5, 3), (7, 2)], [(8, 3), (7, 3), (9, 2), (7, 4)])
        # With as many machines at each stage, no one stage decides.
        counts = self.draw.choice([[2], [2], [1, 2, 3]])
        return self._shop("flow", jobs, self.draw.choices(counts, k=stages))

    def open(self):
        jobs, stages = self._shape([(4, 3), (3, 4), (4, 4)], [(4, 4), (5, 4), (5, 5)])
        if self.draw.random() < 0.3:
            return self._shop("open", jobs + 1, [self.draw.choice([1, 2]) for _ in range(stages)])
        return {
            "problem": "shop",
            "routing": "open",
            "machines": [1] * stages,
            "times": self._even_table(jobs, stages),
        }

    def permutation(self):
        jobs, stages = self._shape(
            [(5, 3), (6, 3), (6, 2), (7, 3)], [(8, 5), (8, 5), (9, 4), (10, 4), (13, 3)]
        )
        return self._shop("permutation", jobs, [1] * stages)

    def factories(self):
        jobs, stages = self._shape([(5, 3), (6, 2), (6, 3)], [(7, 3), (8, 3), (7, 4)])
        return self._shop("permutation", jobs, [1] * stages) | {"factories": self.draw.choice([2, 2, 3])}

    def parallel(self):
        return self._shop("flow", self.draw.randint(12, 13), [self.draw.choice([2, 3, 4])])

    def single(self):
        return {"problem": "single", "jobs": [{"p": self._time()} for _ in range(self.draw.randint(12, 14))]}

    def _mode(self):
        uses = {name: self.draw.randint(1, 7) for name in ("A", "B", "C") if self.draw.random() < 0.7}
        return {"time": self._time_or_zero(), "uses": uses}

    def project(self):
        draw = self.draw
        has_modes = draw.random() < 0.5
        count = draw.randint(12, 14 if has_modes or self.finds_it_hard else 24)
        jobs = []
        for job in range(1, count + 1):
            modes = [self._mode() for _ in range(draw.randint(1, 3) if has_modes else 1)]
            for mode in modes:
                mode["uses"]["Money"] = draw.randint(0, 6)
            successors = [later for later in range(job + 1, count + 1) if draw.random() < 2.5 / count]
            jobs.append({"modes": modes, "successors": successors})
        costs = [[mode["uses"]["Money"] for mode in job["modes"]] for job in jobs]
        least, most = sum(map(min, costs)), sum(map(max, costs))
        return {
            "problem": "project",
            "resources": {name: draw.randint(7, 13) for name in ("A", "B", "C")},
            "budgets": {"Money": draw.randint(least, (least + most) // 2)},
            "jobs": jobs,
        }


def likely_makespan(data):
    oracle = Oracle(data)
    times = {key: min(ways.values()) for key, ways in oracle.ways.items()}
    machines = 2 if oracle.is_project else len({way for ways in oracle.ways.values() for way in ways})
    longest_job = max(sum(times[key] for key in keys) for keys in oracle.of_job)
    return max(longest_job, sum(times.values()) // machines + longest_job // 2)


def with_job_data(data, draw, *, is_dated, may_release):
    span = likely_makespan(data)
    jobs = range(len(Oracle(data).of_job))
    columns = {}
    if may_release and draw.random() < 0.3:
        columns["release"] = [draw.choice([0, draw.randint(0, span // 2)]) for _ in jobs]
    if draw.random() < 0.6:
        columns["weights"] = [draw.randint(0 if job else 1, 5) for job in jobs]
    if is_dated:
        columns["due"] = [draw.randint(span // 5, span) for _ in jobs]
    if "jobs" not in data:
        return data | columns
    names = {"release": "release", "weights": "weight", "due": "due"}
    if data["problem"] == "single":
        names = {"release": "r", "weights": "w", "due": "d"}
    rows = [data["jobs"][job] | {names[key]: column[job] for key, column in columns.items()} for job in jobs]
    return data | {"jobs": rows}


def with_setups(data, draw, longest):
    """By families, or with no structure at all, so that they break the triangle inequality."""
    jobs = range(len(Oracle(data).of_job))

    def row():
        return [draw.randint(0, longest) for _ in jobs]

    def by_machine(table):
        if data["problem"] == "single":
            return table()
        if data["problem"] == "shop":
            return [table() for _ in data["machines"]]
        return {name: table() for name in data["machines"]}

    firsts = {"first_setups": by_machine(row)} if draw.random() < 0.5 else {}
    if draw.random() < 0.4:
        return with_families(data, draw, longest) | firsts
    return data | {"setups": by_machine(lambda: [row() for _ in jobs])} | firsts
