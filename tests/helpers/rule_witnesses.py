"""Feasible schedules of small instances under constraints, and the values that they give a formula's sides.

What each kind of rule means is written out here a second time, tick by tick.
"""

import itertools
import random
from collections import defaultdict
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.every_start import Oracle
from helpers.machine_time_cases import has_setups
from helpers.workshop_cases import FEATURES
from schedcert.models.rule_clauses.cliques import cliques_of
from schedcert.verify.rule_clauses.rules import variables_of

LAST_START = 45
ATTEMPTS = 6
# What is drawn too rarely if it is left to chance.
WISHES = (
    {},
    {},
    {"kind": "project", "jobs": 5},
    {"kind": "project", "types": ["resource", "precedence", "precedence"]},
    {"types": ["closed", "resource"], "features": ["choices", "release"]},
    {"types": ["closed", "closed", "blocking"], "features": FEATURES},
    {"types": ["transport", "blocking"], "features": ["choices"], "steps": 3, "jobs": 2},
    {"types": ["transport", "no-wait", "closed"], "steps": 2},
    {"kind": "open", "types": ["precedence", "window", "transport"], "steps": 3, "jobs": 2},
    {"kind": "flow", "types": ["closed", "at-most"], "features": ["choices"], "steps": 2, "jobs": 3},
    {"types": ["at-most"], "features": ["setups", "choices", "weights"]},
    {"kind": "factories", "features": ["setups", "zeros"], "steps": 2, "jobs": 3},
    {"types": ["closed", "precedence", "resource"]},
    {"kind": "jobshop", "types": ["blocking"], "features": ["choices"]},
)
# What is never drawn: sets of several choices out of many, and jobs with no work at all.
MODES = [{"time": time, "uses": {"Crew": crew}} for time, crew in ((1, 3), (2, 2), (3, 2), (4, 1), (3, 1))]
WRITTEN = (
    {"problem": "project", "resources": {"Crew": 4}, "jobs": [{"modes": MODES}] * 3},
    {"problem": "shop", "routing": "permutation", "times": [[0, 0]] * 3 + [[0, 1]]},
    {"problem": "shop", "routing": "permutation", "times": [[0, 0]] * 3},
    {"problem": "shop", "machines": [2], "times": [[2], [3], [1], [2]]},
)


class Witness(NamedTuple):
    """A schedule whose value is just the target. `slots` and `leaves` are the oracle's."""

    seed: int
    data: dict
    objective: str
    shop: object
    target: int
    has_orders: bool
    cliques: list
    slots: dict
    leaves: dict

    def variables(self, target=None):
        shop = self.shop
        given = (shop.rules, shop.horizon, shop.goal(self.objective))
        target = self.target if target is None else target
        return variables_of(*given, target, has_orders=self.has_orders, cliques=self.cliques)


def _placed(oracle, slots, key, way, first):
    """With this operation at its earliest start from that time, or None."""
    for start in range(first, LAST_START):
        if (slot := oracle.slot(key, way, start)) and oracle.may_hold(slots | {key: slot}):
            return slots | {key: slot}
    return None


def _random_slots(oracle, draw):
    """Most operations end up as early as the others allow, so that many rules are tight."""
    slots = {}
    factories = [draw.randrange(oracle.factories) for _ in oracle.of_job]
    for keys in draw.sample(oracle.of_job, len(oracle.of_job)):
        for key in draw.sample(keys, len(keys)) if oracle.routing == "open" else keys:
            ways = list(oracle.ways[key])
            way = ways[factories[key[0]]] if oracle.factories > 1 else draw.choice(ways)
            slots = _placed(oracle, slots, key, way, draw.choice([0, draw.randint(0, 5 * len(slots) + 3)]))
            if slots is None:
                return None
    for key in sorted(slots, key=lambda key: slots[key].start):
        if draw.random() < 0.8:
            slots = _placed(oracle, slots, key, slots[key].way, 0)
    return slots


def _closing_for_good(slots, machine):
    last = max((slot.end for slot in slots.values() if slot.way[0] == machine), default=0)
    return {"type": "closed", "machine": machine, "spans": [[last, last + 1]], "every": 1}


def _with_tight_limits(data, oracle, slots, draw):
    """Limits that the schedule only just keeps."""
    names = ["makespan", "weighted-completion"]
    if data["problem"] in ("shop", "jobshop"):
        names += ["total-workload", "max-workload"]
    names = [name for name in names if draw.random() < 0.15]
    if data["problem"] != "project" and has_setups(data) and draw.random() < 0.6:
        names.append("total-setup")
    limits = [{"type": "at-most", "objective": name, "value": oracle.value(slots, name)} for name in names]
    if data["problem"] == "jobshop" and draw.random() < 0.5:
        limits.append(_closing_for_good(slots, draw.choice(data["machines"])))
    return data | {"constraints": [*data.get("constraints", []), *limits]}


def _choice_of(witness, job, step):
    """The numbers of an operation, and of the choice that it takes."""
    operations = witness.shop.operations
    station, machine = witness.slots[job, step].way
    if witness.data["problem"] == "jobshop":
        machine = witness.data["machines"].index(station)
    operation = operations.at(np.array([job]), np.array([step]))
    return int(operation[0]), int(operations.choices_on(operation, np.array([machine]))[0])


def _uses_a_spare_machine(witness):
    """A pool stands for no more machines than can be busy at once, so such a schedule needs renumbering."""
    operations = witness.shop.operations
    ways = defaultdict(set)
    for key, slot in witness.slots.items():
        ways[operations.pool[_choice_of(witness, *key)[1]]].add(slot.way)
    return any(len(used) > operations.capacity[pool] for pool, used in ways.items())


def _witness(seed, data, objective):
    draw = random.Random(seed)
    oracle = Oracle(data)
    slots = next(filter(None, (_random_slots(oracle, draw) for _ in range(ATTEMPTS))), None)
    if slots is None:
        return None
    data = _with_tight_limits(data, oracle, slots, draw)
    shop = schedcert.read(data)
    if shop.unit != 1 or max(slot.end for slot in slots.values()) > shop.horizon:
        return None
    target = int(oracle.value(slots, objective) / shop.goal(objective).unit)
    has_orders = draw.random() < 0.85
    cliques = cliques_of(shop.rules)
    witness = Witness(seed, data, objective, shop, target, has_orders, cliques, slots, oracle._leaves(slots))
    return None if _uses_a_spare_machine(witness) else witness


@cache
def witnesses(batch):
    """One for each of the wishes, and one for a written instance."""
    seeds = itertools.count(1000 * batch)
    makers = [partial(random_constrained, **wishes) for wishes in WISHES]
    makers.append(lambda _: (WRITTEN[batch % len(WRITTEN)], "makespan"))
    return [next(filter(None, (_witness(seed, *make(seed)) for seed in seeds))) for make in makers]


def _is_open(variables, calendar, tick):
    if calendar < 0:
        return True
    times = variables.calendars[calendar // 2]
    return not (times.hard if calendar % 2 else times.closed).holds(tick)


def _open_before(variables, calendar, time):
    return time if time < 0 else sum(_is_open(variables, calendar, tick) for tick in range(time))


def _given_values(witness, variables):
    """By side, the values of the times, and of the truths that say which choices are taken."""
    values = {}

    def put(side, offset, value):
        assert values.setdefault(side, value - offset) == value - offset
        values[side ^ 1] = 1 - values[side]

    put(*variables.formula.zero, 0)
    put(variables.formula.always, 0, 1)
    for key, slot in witness.slots.items():
        operation, number = _choice_of(witness, *key)
        put(*variables.starts[operation], slot.start)
        put(*variables.ends[operation], slot.end)
        put(*variables.leaves[operation], witness.leaves[key])
        for clocks, time in ((variables.clocks, slot.start), (variables.leaving_clocks, witness.leaves[key])):
            for (owner, calendar), clock in clocks.items():
                if owner == operation:
                    put(*clock, _open_before(variables, calendar, time))
        for choice in variables.choices[operation]:
            put(variables.taken[choice.number], 0, int(choice.number == number))
    for job, release in enumerate(witness.shop.operations.release.tolist()):
        slots = [slot for key, slot in witness.slots.items() if key[0] == job]
        end = max((slot.end for slot in slots), default=release)
        put(*variables.job_starts[job], min((slot.start for slot in slots), default=release))
        put(*variables.job_ends[job], end)
        if variables.costed_ends:
            put(*variables.costed_ends[job], end)
    return values


def arcs_of(formula):
    return [tuple(formula.arcs[at : at + 4]) for at in range(0, len(formula.arcs), 4)]


def clauses_of(formula):
    sides = iter(formula.literals)
    return [list(itertools.islice(sides, size)) for size in formula.clause_sizes]


def _broken_guards(variables, values):
    """Those of the arcs, links and stops that the times break."""
    formula = variables.formula
    for guard, earlier, later, length in arcs_of(formula):
        if values[later] < values[earlier] + length:
            yield guard
    for link in formula.links:
        time = values[link.time] + link.offset
        number = values[link.clock] + link.shift
        if link.is_after and _open_before(variables, link.calendar, time + 1) <= number:
            yield link.guard
        if not link.is_after and _open_before(variables, link.calendar, time) > number:
            yield link.guard
    for guard, start, end, calendar in formula.stops:
        if not all(_is_open(variables, calendar, tick) for tick in range(values[start], values[end])):
            yield guard


def _least_cost(total, values):
    excesses = [(weight, max(0, values.get(side, 0) - due)) for side, due, weight in total.terms]
    return sum(weight * (min(excess, 1) if total.counts else excess) for weight, excess in excesses)


def _completed(values, clauses, sums):
    """With truths that keep the clauses and the sums, or None if there are none."""
    if any(_least_cost(total, values) > total.most for total in sums):
        return None
    open_clauses = [
        [side for side in clause if side not in values]
        for clause in clauses
        if not any(map(values.get, clause))
    ]
    if not open_clauses:
        return values
    for side in min(open_clauses, key=len):
        if found := _completed(values | {side: 1, side ^ 1: 0}, open_clauses, sums):
            return found
    return None


def _keeps_load(variables, load, values):
    spans = [
        (task, range(values[task.start], values[task.end] + task.offset))
        for task in load.tasks
        if values[task.guard]
    ]
    for tick in {tick for _, span in spans for tick in span}:
        demands = {
            task.operation: task.demand
            for task, span in spans
            if tick in span and _is_open(variables, task.calendar, tick)
        }
        if sum(demands.values()) > load.capacities[sum(time <= tick for time in load.times) - 1]:
            return False
    return all(span for _, span in spans)


def _holds_are_apart(formula, values):
    arcs = arcs_of(formula)
    for at, one in enumerate(formula.members):
        for pair, other in enumerate(formula.members[at + 1 : one.group_end], one.first_pair):
            for first, second, arc in ((one, other, 2 * pair), (other, one, 2 * pair + 1)):
                if values[arcs[arc][0]] and values[first.start] + first.hold > values[second.start]:
                    return False
    return True


def values_under(witness, variables):
    """By side, values that stand for the schedule. It asserts that they keep every rule."""
    formula = variables.formula
    values = _given_values(witness, variables)
    truths = range(formula.time_sides, len(formula.lower))
    clauses = clauses_of(formula)
    clauses += [[guard ^ 1] for guard in _broken_guards(variables, values)]
    clauses += [[side] for side in truths if formula.lower[side]]
    clauses += [[side ^ 1, side] for side in truths[::2]]
    values = _completed(values, clauses, formula.sums)
    assert values, witness.seed
    assert all(values[side] >= least for side, least in enumerate(formula.lower)), witness.seed
    assert all(_keeps_load(variables, load, values) for load in formula.loads), witness.seed
    assert _holds_are_apart(formula, values), witness.seed
    return [values[side] for side in range(len(formula.lower))]
