"""An oracle for constraints that tries every machine and every whole start, one tick of the clock at a time.

It imports nothing from schedcert, and takes instances with whole times whose jobs and stages have their
default names. A schedule is a dict from (job, step) to (way, start), where a way is (station, machine), and a
project's is (0, mode). A factory is a machine of each stage.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from helpers.workshop_cases import by_job, routes_of, setup_of, value_of_ends

MACHINE_TIME = ("total-workload", "max-workload", "total-setup")


class TooManyTries(Exception):
    """The oracle has not finished within its `tries`."""


class Slot(NamedTuple):
    start: int
    end: int
    way: tuple
    # The ticks in which it works.
    ticks: frozenset


def _as_shop(data):
    """A project with its successors and resources as constraints, and with a shop's keys for its dates."""
    if data["problem"] != "project":
        return data, routes_of(data)
    jobs = data["jobs"]
    modes = [job.get("modes", [job]) for job in jobs]
    arcs = [
        {"type": "precedence", "before": {"job": number}, "after": {"job": later}}
        for number, job in enumerate(jobs, 1)
        for later in job.get("successors", [])
    ]
    shop = data | {
        "routes": modes,
        "release": [job.get("release", 0) for job in jobs],
        "due": [job.get("due") for job in jobs],
        "weights": [job.get("weight", 1) for job in jobs],
        "constraints": [*data.get("constraints", []), *arcs],
    }
    return shop, [[{(0, at): mode["time"] for at, mode in enumerate(each)}] for each in modes]


class Oracle:
    def __init__(self, given, tries=math.inf):
        self.data, routes = _as_shop(given)
        data = self.data
        self.is_project = data["problem"] == "project"
        self.routing = data.get("routing", "flow")
        self.factories = data.get("factories", 1)
        self.rules = {}
        for rule in data.get("constraints", []):
            self.rules.setdefault(rule["type"], []).append(rule)
        self.ways = {}
        for job, route in enumerate(routes):
            for step, ways in enumerate(route):
                if self.factories > 1:
                    ways = {(step, factory): ways[step, 0] for factory in range(self.factories)}
                if any(ways.values()) or self.is_project or self.routing == "permutation":
                    self.ways[job, step] = ways
        self.release = by_job(data, "release", "r", 0)
        self.of_job = [[key for key in self.ways if key[0] == job] for job in range(len(routes))]
        self.closers = cache(self._closers)
        self.last_tick = self._generous_horizon()
        self.slot = cache(self._slot)
        self.tries_left = tries

    def of(self, name):
        return self.rules.get(name, [])

    def _generous_horizon(self):
        """Every number of the instance that is a time, added up, with room for the hours to repeat."""
        moments = [*self.release, *(rule.get("earliest_start", 0) for rule in self.of("window"))]
        moments += [span[1] for rule in self.of("closed") for span in rule["spans"]]
        moments += [time for rule in self.of("resource") for time, _ in rule.get("changes", [])]
        period = math.lcm(*(rule.get("every", 1) for rule in self.of("closed")))
        lags = sum(
            abs(rule.get("min", 0)) + abs(min(0, rule.get("max", 0))) for rule in self.of("precedence")
        )
        trips = [
            time for rule in self.of("transport") for row in rule["times"].values() for time in row.values()
        ]
        total = 0
        for (job, _), ways in self.ways.items():
            befores = [None, *range(len(self.of_job))]
            setup = max(setup_of(self.data, way[0], before, job) for way in ways for before in befores)
            ticks = range(max(moments), max(moments) + period)
            open_ticks = min(sum(not self.closers(way, tick) for tick in ticks) or period for way in ways)
            periods = math.ceil(max(ways.values()) / open_ticks) + math.ceil(setup / open_ticks) + 1
            total += periods * period + max(trips, default=0)
        return max(moments) + lags + total

    def _station_name(self, way):
        return way[0] if self.data["problem"] == "jobshop" else way[0] + 1

    def _closers(self, way, tick):
        """Whether each constraint that closes the machine in this tick lets work pause."""
        found = []
        for rule in self.of("closed"):
            if self.data["problem"] == "shop":
                machine = 1 if self.factories > 1 else way[1] + 1
                applies = rule["stage"] == way[0] + 1 and rule.get("machine", machine) == machine
            else:
                applies = rule.get("machine", 1) == self._station_name(way)
            shifts = range(0, tick + 1, rule["every"]) if "every" in rule else [0]
            if applies and any(a + shift <= tick < b + shift for a, b in rule["spans"] for shift in shifts):
                found.append(rule.get("pauses", True))
        return found

    def _slot(self, key, way, start):
        """None if the operation cannot start then, whatever the others do."""
        if way not in self.ways[key] or start < self.release[key[0]] or self.closers(way, start):
            return None
        ticks = []
        end = start
        while len(ticks) < self.ways[key][way]:
            closers = self.closers(way, end)
            if not all(closers) or end > start + self.last_tick:
                return None
            if not closers:
                ticks.append(end)
            end += 1
        return Slot(start, end, way, frozenset(ticks))

    def _keys(self, work):
        step = work.get("stage", work.get("operation"))
        return self.of_job[work["job"] - 1] if step is None else [(work["job"] - 1, step - 1)]

    def _edge(self, slots, work, is_end):
        """None while some of its operations have no slot."""
        keys = self._keys(work)
        if any(key not in slots for key in keys):
            return None
        return max(slots[key].end for key in keys) if is_end else min(slots[key].start for key in keys)

    def _keeps_lags(self, slots):
        for rule in self.of("precedence"):
            anchor = self._edge(slots, rule["before"], rule.get("from") != "start")
            start = self._edge(slots, rule["after"], False)
            if None not in (anchor, start) and not rule.get("min", 0) <= start - anchor <= rule.get(
                "max", math.inf
            ):
                return False
        return True

    def _keeps_windows(self, slots):
        for rule in self.of("window"):
            start = self._edge(slots, rule, False)
            if start is None:
                continue
            if not rule.get("earliest_start", 0) <= start <= rule.get("latest_start", math.inf):
                return False
            if self._edge(slots, rule, True) > rule.get("latest_end", math.inf):
                return False
            way = slots[self._keys(rule)[0]].way
            machine = way[1] + 1 if self.data["problem"] == "shop" else self._station_name(way)
            if self.factories == 1 and rule.get("machine", machine) != machine:
                return False
        return True

    def _use(self, name, key, slot):
        return self.data["routes"][key[0]][slot.way[1]].get("uses", {}).get(name, 0)

    def _keeps_resources(self, slots):
        limits = [
            (rule, {key: rule["demands"][key[0]][key[1]] for key in slots}) for rule in self.of("resource")
        ]
        for name, capacity in self.data.get("resources", {}).items():
            limits.append(({"capacity": capacity}, {key: self._use(name, key, slots[key]) for key in slots}))
        for rule, demands in limits:
            for tick in frozenset().union(*(slot.ticks for slot in slots.values())):
                changes = [capacity for time, capacity in sorted(rule.get("changes", [])) if time <= tick]
                used = sum(demands[key] for key, slot in slots.items() if tick in slot.ticks)
                if used > [rule["capacity"], *changes][-1]:
                    return False
        budgets = self.data.get("budgets", {}).items()
        return all(sum(self._use(name, *each) for each in slots.items()) <= most for name, most in budgets)

    def _trip(self, before, after):
        names = str(self._station_name(before.way)), str(self._station_name(after.way))
        return max([0, *(rule["times"].get(names[0], {}).get(names[1], 0) for rule in self.of("transport"))])

    def _leaves(self, slots):
        """When each operation leaves its machine, as far as is known. None if some job breaks a rule."""
        leaves = {key: slot.end for key, slot in slots.items()}
        for keys in self.of_job:
            placed = [key for key in keys if key in slots]
            is_sure = self.routing != "open" or len(placed) == len(keys)
            if self.routing == "open":
                placed.sort(key=lambda key: slots[key].start)
            for first, second in pairwise(placed):
                before, after = slots[first], slots[second]
                departure = after.start - (self._trip(before, after) if is_sure else 0)
                if departure < before.end or (self.factories > 1 and before.way[1] != after.way[1]):
                    return None
                if is_sure and self.of("no-wait") and departure != before.end:
                    return None
                if is_sure and self.of("blocking"):
                    leaves[first] = departure
        return leaves

    def _keeps_machines(self, slots, leaves, order):
        is_whole = len(slots) == len(self.ways)
        last_on = {}
        for key in sorted(slots, key=order):
            slot = slots[key]
            before = last_on.get(slot.way)
            free = 0 if before is None else leaves[before]
            if slot.start < free:
                return False
            # Until all have their slots, another operation may yet come between two.
            setup = setup_of(self.data, slot.way[0], before and before[0], key[0]) if is_whole else 0
            if setup and sum(not self.closers(slot.way, tick) for tick in range(free, slot.start)) < setup:
                return False
            last_on[slot.way] = key
        return True

    def total_setup(self, turns):
        """Of operations, each with its way, in the order in which they run."""
        total = 0
        last_jobs = {}
        for (job, _), way in turns:
            total += setup_of(self.data, way[0], last_jobs.get(way), job)
            last_jobs[way] = job
        return total

    def _least_setup(self, slots):
        """Where work of no length ties in a permutation, any order that is feasible may be meant."""
        orders = [lambda key: slots[key].start]
        if self.routing == "permutation":
            leaves = self._leaves(slots)
            ranks = permutations(range(len(self.of_job)))
            orders = [lambda key, rank=rank: rank[key[0]] for rank in ranks]
            orders = [
                order for order in orders if leaves is not None and self._keeps_machines(slots, leaves, order)
            ]
        turns = ([(key, slots[key].way) for key in sorted(slots, key=order)] for order in orders)
        return min(map(self.total_setup, turns), default=0)

    def value(self, slots, objective):
        """With some slots missing, a value that no completion can beat."""
        if objective == "total-setup":
            return self._least_setup(slots) if len(slots) == len(self.ways) else 0
        if objective in MACHINE_TIME:
            loads = Counter()
            for slot in slots.values():
                loads[slot.way] += len(slot.ticks)
            return loads.total() if objective == "total-workload" else max(loads.values(), default=0)
        ends = [
            max([release, *(slots[key].end for key in keys if key in slots)])
            for release, keys in zip(self.release, self.of_job, strict=True)
        ]
        return value_of_ends(self.data, objective, ends)

    def may_hold(self, slots):
        """Of a whole schedule, whether it is feasible. A part that fails has no feasible completion."""
        leaves = self._leaves(slots)
        if leaves is None or not (self._keeps_windows(slots) and self._keeps_lags(slots)):
            return False
        if any(self.value(slots, rule["objective"]) > rule["value"] for rule in self.of("at-most")):
            return False
        if self.routing == "permutation":
            jobs = sorted({job for job, _ in slots})
            ranks = (dict(zip(jobs, each, strict=True)) for each in permutations(jobs))
            if not any(
                self._keeps_machines(slots, leaves, lambda key, rank=rank: rank[key[0]]) for rank in ranks
            ):
                return False
        elif not self.is_project and not self._keeps_machines(slots, leaves, lambda key: slots[key].start):
            return False
        return self._keeps_resources(slots)

    def completions(self, slots, last_start, is_worth=lambda slots: True, jobs=None):
        """Of all jobs, or only of those given."""
        self.tries_left -= 1
        if self.tries_left < 0:
            raise TooManyTries
        if not self.may_hold(slots):
            return
        key = next((key for key in self.ways if key not in slots and (not jobs or key[0] in jobs)), None)
        if key is None:
            yield slots
            return
        for way in self.ways[key]:
            for start in range(last_start + 1):
                if slot := self.slot(key, way, start):
                    if not is_worth(slots | {key: slot}):
                        break
                    yield from self.completions(slots | {key: slot}, last_start, is_worth, jobs)

    def slots_of(self, schedule):
        slots = {key: self.slot(key, *schedule[key]) for key in self.ways}
        return None if None in slots.values() else slots


def is_feasible(data, schedule):
    oracle = Oracle(data)
    slots = oracle.slots_of(schedule)
    return slots is not None and oracle.may_hold(slots)


def value_of(data, objective, schedule):
    oracle = Oracle(data)
    return oracle.value(oracle.slots_of(schedule), objective)


def schedules(data, last_start):
    """Every feasible schedule in which nothing starts after this time."""
    for slots in Oracle(data).completions({}, last_start):
        yield {key: (slot.way, slot.start) for key, slot in slots.items()}


def optimum(data, objective, tries=math.inf):
    """None if there is no schedule."""
    oracle = Oracle(data, tries)
    jobs = range(len(oracle.of_job))
    # A clash among one or two jobs is found much sooner without the others.
    for few in (*combinations(jobs, 1), *combinations(jobs, 2)):
        if next(oracle.completions({}, oracle.last_tick, jobs=few), None) is None:
            return None
    best = math.inf

    def is_worth(slots):
        # A later start may save a set-up, so there only a total of 0 ends the search.
        return (0 if objective == "total-setup" else oracle.value(slots, objective)) < best

    # Early starts come first, so that a good value soon prunes the rest.
    for last_start in (8, 20, oracle.last_tick):
        for slots in oracle.completions({}, last_start, is_worth):
            best = min(best, oracle.value(slots, objective))
    return None if best == math.inf else Fraction(best)


def rows_of(data, schedule):
    """The schedule as the rows of a result, with no ends."""
    rows = []
    for (job, step), ((station, machine), start) in schedule.items():
        row = {"job": job + 1, "start": start}
        if data["problem"] == "jobshop":
            row |= {"operation": step + 1, "machine": station}
        elif data["problem"] == "shop":
            row |= {"stage": step + 1, "factory" if data.get("factories", 1) > 1 else "machine": machine + 1}
        elif data["problem"] == "project":
            row["mode"] = machine + 1
        rows.append(row)
    return rows
