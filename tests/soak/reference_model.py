"""A CP-SAT model of any shop or project, written from the manual. Nothing here imports the product.

It takes what the oracle of `helpers.every_start` takes, and its schedules have the same form.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from ortools.sat.python import cp_model

from helpers.every_start import MACHINE_TIME, Oracle
from helpers.workshop_cases import by_job, setup_of
from soak.reference_hours import Hours, runs_of

NEVER_IDLE = ("composite", "lex", "earliness-tardiness")
# The three terms of `lex` are the digits of one number in this base.
LEX_BASE = 10**5
# In CP-SAT's deterministic seconds, so that an answer does not depend on the load.
USUAL_EFFORT = 0.15


class Bracket(NamedTuple):
    """The optimum is from `bound` to `value`. That of an instance with no schedule is infinite."""

    bound: float
    value: float
    schedule: dict | None = None

    @property
    def is_closed(self):
        return self.bound == self.value


class ReferenceModel:
    """Nothing ends after the `horizon`. By default that is late enough for some best schedule."""

    def __init__(self, data, horizon=None):
        self.shop = shop = Oracle(data)
        self.model = cp_model.CpModel()
        self.horizon = shop.last_tick if horizon is None else horizon
        self.hours = cache(lambda way: Hours(shop, way, self.horizon))
        self.open_time = cache(self._open_time)
        self.job_end = cache(self._job_end)
        self.value = cache(self._value)
        self.start = {key: self._moment() for key in shop.ways}
        self.end = {key: self._moment() for key in shop.ways}
        # When the job leaves the machine.
        self.leave = {key: self._moment() for key in shop.ways} if shop.of("blocking") else self.end
        self.takes = {(key, way): self._truth() for key, ways in shop.ways.items() for way in ways}
        self.users = defaultdict(list)
        self.work = {}
        self.setups = []
        for key in shop.ways:
            self._add_operation(key)
        for keys in filter(None, shop.of_job):
            self._add_job(keys)
        if not shop.is_project:
            self._add_machines()
        self._add_lags()
        self._add_windows()
        self._add_resources()
        for rule in shop.of("at-most"):
            self.model.add(self.value(rule["objective"]) <= rule["value"])

    def _moment(self):
        return self.model.new_int_var(0, self.horizon, "")

    def _truth(self):
        return self.model.new_bool_var("")

    def _largest(self, values):
        largest = self.model.new_int_var(0, 10**9, "")
        self.model.add_max_equality(largest, [0, *values])
        return largest

    def _open_time(self, key, way, is_start):
        return self.hours(way).open_time_before(self.model, (self.start if is_start else self.leave)[key])

    def _paused_length(self, key, way):
        starts = self.hours(way).starts_by_length(self.shop.ways[key][way])
        length = self.model.new_int_var_from_domain(cp_model.Domain.from_values(list(starts) or [0]), "")
        choices = [self._truth() for _ in starts]
        for is_so, (lasting, allowed) in zip(choices, starts.items(), strict=True):
            domain = cp_model.Domain.from_values(allowed)
            self.model.add_linear_expression_in_domain(self.start[key], domain).only_enforce_if(is_so)
            self.model.add(length == lasting).only_enforce_if(is_so)
        self.model.add(sum(choices) == self.takes[key, way])
        return length

    def _interval(self, key, way, length, end):
        """It has an end of its own: CP-SAT 9.15 has missed optima where optional intervals shared one."""
        start, is_taken = self.start[key], self.takes[key, way]
        if isinstance(length, int):
            own_end = start + length
        else:
            own_end = self._moment() if len(self.shop.ways[key]) > 1 else end
        self.model.add(end == own_end).only_enforce_if(is_taken)
        return self.model.new_optional_interval_var(start, length, own_end, is_taken, "")

    def _add_operation(self, key):
        model, ways = self.model, self.shop.ways[key]
        start, end = self.start[key], self.end[key]
        model.add(start >= self.shop.release[key[0]])
        model.add(end >= start + min(ways.values()))
        model.add(self.leave[key] >= end)
        model.add_exactly_one(self.takes[key, way] for way in ways)
        for way, time in ways.items():
            length = self._paused_length(key, way) if self.hours(way).ever_closes else time
            self.work[key, way] = self._interval(key, way, length, end)
            self.users[way].append(key)

    def _station(self, way):
        """As a constraint names it."""
        return way[0] if self.shop.data["problem"] == "jobshop" else way[0] + 1

    def _trip(self, origin, goal):
        tables = [rule["times"].get(str(self._station(origin)), {}) for rule in self.shop.of("transport")]
        return max((table.get(str(self._station(goal)), 0) for table in tables), default=0)

    def _join(self, first, second, *conditions):
        """The job goes from the one operation straight to the other."""
        ways = self.shop.ways
        trips = {pair: self._trip(*pair) for pair in product(ways[first], ways[second])}
        cases = [(trip, [self.takes[first, a], self.takes[second, b]]) for (a, b), trip in trips.items()]
        if len(set(trips.values())) == 1:
            cases = [(cases[0][0], [])]
        for trip, chosen in cases:
            departure = self.start[second] - trip
            rules = [departure >= self.end[first]]
            if self.shop.of("no-wait"):
                rules.append(departure == self.end[first])
            if self.shop.of("blocking"):
                rules.append(departure == self.leave[first])
            for rule in rules:
                self.model.add(rule).only_enforce_if([*conditions, *chosen])

    def _sequence(self, members):
        """An order of those members whose truth holds. Returns a truth for each pair of neighbours, in
        which None stands before the first."""
        node = {member: at for at, member in enumerate([None, *members])}
        follows = {pair: self._truth() for pair in permutations(node, 2)}
        is_empty = self._truth()
        for is_in in members.values():
            self.model.add_implication(is_empty, ~is_in)
        arcs = [(node[first], node[second], truth) for (first, second), truth in follows.items()]
        arcs += [(node[member], node[member], ~is_in) for member, is_in in members.items()]
        self.model.add_circuit([*arcs, (0, 0, is_empty)])
        return {pair: truth for pair, truth in follows.items() if pair[1] is not None}

    def _add_job(self, keys):
        shop = self.shop
        if shop.routing != "open":
            for first, second in pairwise(keys):
                self._join(first, second)
            return
        self.model.add_no_overlap(self.work[key, way] for key in keys for way in shop.ways[key])
        if shop.of("transport") or shop.of("no-wait") or shop.of("blocking"):
            always = self.model.new_constant(1)
            for (first, second), follows in self._sequence(dict.fromkeys(keys, always)).items():
                if first is not None:
                    self._join(first, second, follows)

    def _stay(self, key, way):
        if not self.shop.of("blocking"):
            return self.work[key, way]
        length = self.model.new_int_var(self.shop.ways[key][way], max(self.horizon, self.shop.last_tick), "")
        return self._interval(key, way, length, self.leave[key])

    def _has_setups(self, way):
        jobs = range(len(self.shop.of_job))
        return any(setup_of(self.shop.data, way[0], before, job) for before in (None, *jobs) for job in jobs)

    def _set_up(self, way, first, second, follows):
        setup = setup_of(self.shop.data, way[0], first and first[0], second[0])
        since = 0 if first is None else self.open_time(first, way, False)
        self.model.add(self.open_time(second, way, True) >= since + setup).only_enforce_if(follows)
        if first is not None and self.hours(way).ever_closes:
            self.model.add(self.start[second] >= self.leave[first] + setup).only_enforce_if(follows)
        self.setups.append((way, setup * follows))

    def _add_machines(self):
        shop = self.shop
        for way, keys in self.users.items():
            is_permutation = shop.routing == "permutation"
            self.model.add_no_overlap(self._stay(key, way) for key in keys if shop.ways[key][way])
            if self._has_setups(way) and not is_permutation:
                members = {key: self.takes[key, way] for key in keys}
                for (first, second), follows in self._sequence(members).items():
                    self._set_up(way, first, second, follows)
        if shop.routing == "permutation":
            self._add_job_orders()
        if shop.data["problem"] == "shop":
            self._add_pools()

    def _add_pools(self):
        """These follow from the rest, and spare the solver much search among like machines."""
        for stage in {way[0] for way in self.users}:
            machines = [way for way in self.users if way[0] == stage]
            least = {key: min(ways.values()) for key, ways in self.shop.ways.items() if key[1] == stage}
            if len(machines) > 1:
                spans = [
                    self.model.new_fixed_size_interval_var(self.start[key], least[key], "") for key in least
                ]
                self.model.add_cumulative(spans, [1] * len(spans), len(machines))

    def _add_job_orders(self):
        model, shop = self.model, self.shop
        jobs, stages = range(len(shop.of_job)), range(len(shop.of_job[0]))
        precedes = {}
        for first, second in combinations(jobs, 2):
            precedes[first, second] = self._truth()
            precedes[second, first] = self._truth() if shop.factories > 1 else ~precedes[first, second]
        for (first, second), stage in product(precedes, stages):
            in_turn = self.start[second, stage] >= self.leave[first, stage]
            model.add(in_turn).only_enforce_if(precedes[first, second])
        for factory in range(shop.factories):
            is_here = {job: self.takes[(job, 0), (0, factory)] for job in jobs}
            for job, stage in product(jobs, stages[1:]):
                model.add(self.takes[(job, stage), (stage, factory)] == is_here[job])
            for first, second in combinations(jobs, 2):
                in_some_order = [precedes[first, second], precedes[second, first]]
                model.add_bool_or(in_some_order).only_enforce_if(is_here[first], is_here[second])
            if any(self._has_setups((stage, factory)) for stage in stages):
                for (first, second), follows in self._sequence(is_here).items():
                    if first is not None:
                        model.add_implication(follows, precedes[first, second])
                    for stage in stages:
                        before = None if first is None else (first, stage)
                        self._set_up((stage, factory), before, (second, stage), follows)

    def _keys(self, work):
        step = work.get("stage", work.get("operation"))
        return self.shop.of_job[work["job"] - 1] if step is None else [(work["job"] - 1, step - 1)]

    def _first_start(self, keys):
        if self.shop.routing != "open":
            return self.start[keys[0]]
        first = self._moment()
        self.model.add_min_equality(first, [self.start[key] for key in keys])
        return first

    def _last_end(self, keys):
        if self.shop.routing != "open":
            return self.end[keys[-1]]
        return self._largest(self.end[key] for key in keys)

    def _add_lags(self):
        for rule in self.shop.of("precedence"):
            edge = self._first_start if rule.get("from") == "start" else self._last_end
            lag = self._first_start(self._keys(rule["after"])) - edge(self._keys(rule["before"]))
            self.model.add(lag >= rule.get("min", 0))
            if "max" in rule:
                self.model.add(lag <= rule["max"])

    def _add_windows(self):
        shop = self.shop
        for rule in shop.of("window"):
            keys = self._keys(rule)
            start = self._first_start(keys)
            self.model.add(start >= rule.get("earliest_start", 0))
            self.model.add(start <= rule.get("latest_start", self.horizon))
            self.model.add(self._last_end(keys) <= rule.get("latest_end", self.horizon))
            if "machine" not in rule or shop.factories > 1:
                continue
            for way in shop.ways[keys[0]]:
                machine = way[1] + 1 if shop.data["problem"] == "shop" else self._station(way)
                if machine != rule["machine"]:
                    self.model.add(self.takes[keys[0], way] == 0)

    def _add_resource(self, demands, capacity, changes=()):
        """Paused work uses nothing. So each set of open machines has a constraint on just their work, in
        which a filler leaves the true capacity at the times of that set, and plenty at all others."""
        times = self.shop.ways
        demands = {(key, way): demand for (key, way), demand in demands.items() if demand and times[key][way]}
        closing = [way for way in self.users if self.hours(way).ever_closes]
        if not closing and not changes:
            self.model.add_cumulative([self.work[each] for each in demands], list(demands.values()), capacity)
            return
        capacities = [capacity] * self.horizon
        for time, changed in sorted(changes):
            capacities[time:] = [changed] * (self.horizon - time)
        closed = [
            frozenset(way for way in closing if not self.hours(way).is_open(tick))
            for tick in range(self.horizon)
        ]
        plenty = max([*capacities, sum(demands.values())])
        fillers = defaultdict(list)
        for (ways, left), first, stop in runs_of(zip(closed, capacities, strict=True)):
            fillers[ways].append(
                (self.model.new_fixed_size_interval_var(first, stop - first, ""), plenty - left)
            )
        for ways, filling in fillers.items():
            working = [
                (self.work[key, way], demand) for (key, way), demand in demands.items() if way not in ways
            ]
            self.model.add_cumulative(*zip(*working, *filling, strict=True), plenty)

    def _uses(self, name):
        modes = self.shop.data["routes"]
        return {(key, way): modes[key[0]][way[1]].get("uses", {}).get(name, 0) for key, way in self.takes}

    def _add_resources(self):
        shop = self.shop
        for rule in shop.of("resource"):
            demands = {(key, way): rule["demands"][key[0]][key[1]] for key, way in self.takes}
            self._add_resource(demands, rule["capacity"], rule.get("changes", ()))
        for name, capacity in shop.data.get("resources", {}).items():
            self._add_resource(self._uses(name), capacity)
        for name, budget in shop.data.get("budgets", {}).items():
            self.model.add(sum(use * self.takes[each] for each, use in self._uses(name).items()) <= budget)

    def _job_end(self, job):
        keys = self.shop.of_job[job]
        return self._last_end(keys) if keys else self.model.new_constant(self.shop.release[job])

    def _loads(self):
        ways = self.shop.ways
        return {
            way: sum(ways[key][way] * self.takes[key, way] for key in keys)
            for way, keys in self.users.items()
        }

    def _makespan(self, ends):
        makespan = self._largest(ends)
        if not self.shop.is_project:
            # This follows from the rest too.
            for way, load in self._loads().items():
                self.model.add(makespan >= load + sum(setup for at, setup in self.setups if at == way))
        return makespan

    def _is_late(self, end, due):
        is_late = self._truth()
        self.model.add(end > due).only_enforce_if(is_late)
        self.model.add(end <= due).only_enforce_if(~is_late)
        return is_late

    def forbid_idle_time(self):
        """On a single machine."""
        jobs = self.shop.data["jobs"]
        for job in range(len(jobs)):
            self.model.add(self.job_end(job) <= sum(each["p"] for each in jobs))

    def _never_idle_value(self, objective, ends):
        self.forbid_idle_time()
        jobs = self.shop.data["jobs"]
        completion, late, early = [], [], []
        for job, end in zip(jobs, ends, strict=True):
            weight = job.get("w", 1)
            completion.append(weight * end)
            late.append(weight * self._largest([end - job["d"]]))
            early.append(job.get("h", weight) * self._largest([job["d"] - end]))
        if objective == "earliness-tardiness":
            return sum(late) + sum(early)
        base = LEX_BASE if objective == "lex" else 1
        return (sum(completion) * base + self._largest(late)) * base + self._largest(early)

    def _value(self, objective):
        if objective == "total-setup":
            return sum(setup for _, setup in self.setups)
        if objective in MACHINE_TIME:
            loads = self._loads().values()
            return sum(loads) if objective == "total-workload" else self._largest(loads)
        ends = [self.job_end(job) for job in range(len(self.shop.of_job))]
        if objective == "makespan":
            return self._makespan(ends)
        if objective in NEVER_IDLE:
            return self._never_idle_value(objective, ends)
        data = self.shop.data
        jobs = list(zip(ends, by_job(data, "weights", "w", 1), by_job(data, "due", "d", None), strict=True))
        if objective == "weighted-completion":
            return sum(weight * end for end, weight, _ in jobs)
        dated = [job for job in jobs if job[2] is not None]
        if objective == "max-tardiness":
            return self._largest(end - due for end, _, due in dated)
        if objective == "late-jobs":
            return sum(weight * self._is_late(end, due) for end, weight, due in dated)
        assert objective == "weighted-tardiness"
        return sum(weight * self._largest([end - due]) for end, weight, due in dated)

    def fix(self, schedule):
        """A whole schedule, or a part of one."""
        for key, (way, start) in schedule.items():
            self.model.add(self.takes.get((key, way), 0) == 1)
            self.model.add(self.start[key] == start)

    def minimise(self, value, effort=USUAL_EFFORT):
        self.model.minimize(value)
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.num_workers = 1
        settings.max_deterministic_time = effort
        settings.cp_model_probing_level = 0
        # With this, CP-SAT 9.15 has missed the optimum of an open shop with parallel machines.
        settings.use_precedences_in_disjunctive_constraint = False
        settings.catch_sigint_signal = False
        status = solver.solve(self.model)
        assert status != cp_model.MODEL_INVALID, self.model.validate()
        if status == cp_model.INFEASIBLE:
            return Bracket(math.inf, math.inf)
        if status == cp_model.UNKNOWN:
            return Bracket(0, math.inf)
        taken = [each for each, truth in self.takes.items() if solver.value(truth)]
        schedule = {key: (way, solver.value(self.start[key])) for key, way in taken}
        best = solver.value(value)
        bound = best if status == cp_model.OPTIMAL else math.floor(solver.best_objective_bound)
        return Bracket(bound, best, schedule)

    def least(self, objective, effort=USUAL_EFFORT):
        return self.minimise(self.value(objective), effort)
