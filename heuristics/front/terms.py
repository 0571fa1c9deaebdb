"""Kernels that value a timetable under several objectives, and weigh these into one energy."""

from collections.abc import Mapping, Sequence

import numpy as np

from schedcert.heuristics.constrained.costs import NEAR_TIMES, NEARNESS, Costs, value_and_energy
from schedcert.heuristics.constrained.packed_rules import RuleArrays
from schedcert.heuristics.constrained.timetable import Timetable, setup_between
from schedcert.heuristics.front.finds import HUGE
from schedcert.numeric.bundles import Bundle, Float64s
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.numbers import Int64s

# What a term measures. From 0 on, it is a goal of `Costs`.
TOTAL_WORKLOAD = -1
MAX_WORKLOAD = -2
TOTAL_SETUP = -3
MACHINE_MEASURES = {
    "total-workload": TOTAL_WORKLOAD,
    "max-workload": MAX_WORKLOAD,
    "total-setup": TOTAL_SETUP,
}
# A term's energy counts with this share of its price too, which guides a plan towards a cap from afar.
GUIDING_SHARE = 0.1
# A price rises by this factor while its cap is passed, and else falls by it.
PRICE_STEP = 1.02
LEAST_PRICE = 0.03
MOST_PRICE = 30.0


class FrontTerms(Bundle):
    """The front's objectives come first, and then any others on the machines' time that have a `limit`.

    A plan must keep each `limit`. It may pass a `cap`, at a price. Energies count in mean times of an
    operation, and `scale` turns a value into one.
    """

    count: int
    objective_count: int
    measure: Int64s
    scale: Float64s
    limit: Int64s

    # The aim of a chain. A `price` stays within some multiples of the term's `worth`.
    weight: Float64s
    cap: Int64s
    price: Float64s
    worth: Float64s
    # Of a term that is a largest value: jobs or machines that come near this level have energy too.
    level: Int64s

    # Of the trial, and of the plan that is held.
    value: Int64s
    energy: Float64s
    held_value: Int64s
    held_energy: Float64s

    # Scratch, by pool.
    by_pool: Int64s


def terms_of(
    model: RuleArrays,
    costs: Costs,
    objectives: Sequence[str],
    goal_rows: Mapping[str, int],
    limits: Mapping[str, int],
) -> FrontTerms:
    names = list(dict.fromkeys([*objectives, *limits]))
    terms = FrontTerms()
    terms.count = len(names)
    terms.objective_count = len(objectives)
    measures = {**MACHINE_MEASURES, **goal_rows}
    terms.measure = np.array([measures[name] for name in names])
    per_weight = {name: costs.per_weight[row] for name, row in goal_rows.items()}
    mean_times = [1.0 if name == "late-jobs" else costs.mean_time for name in names]
    terms.scale = np.array([per_weight.get(name, 1.0) for name in names]) / mean_times
    terms.limit = np.array([min(limits.get(name, HUGE), HUGE) for name in names])
    for member in ("weight", "cap", "price", "worth", "level", "value", "energy"):
        setattr(terms, member, np.zeros(len(names)))
    terms.held_value = terms.value.copy()
    terms.held_energy = terms.energy.copy()
    terms.by_pool = np.zeros(model.pool_count, dtype=np.int64)
    return terms


@inner_kernel
def _total_workload(model: RuleArrays, table: Timetable) -> int:
    total = 0
    for operation in range(model.size):
        total += model.time[table.choice[operation]]
    return total


@inner_kernel
def _max_workload(model: RuleArrays, table: Timetable, terms: FrontTerms, level: int) -> tuple[int, int]:
    """The largest load, and by how much all loads pass the level. Each pool must be one machine."""
    loads = terms.by_pool
    for pool in range(model.pool_count):
        loads[pool] = 0
    for operation in range(model.size):
        choice = table.choice[operation]
        loads[model.pool[choice]] += model.time[choice]
    largest = above = 0
    for pool in range(model.pool_count):
        largest = max(largest, loads[pool])
        above += max(0, loads[pool] - level)
    return largest, above


@inner_kernel
def _total_setup(model: RuleArrays, table: Timetable, terms: FrontTerms) -> int:
    """Where gaps are filled, all must be placed. Elsewhere the list gives each machine's order."""
    last_on = terms.by_pool
    for pool in range(model.pool_count):
        last_on[pool] = -1
    total = 0
    for at in range(model.size):
        operation = table.order[at]
        pool = model.pool[table.choice[operation]]
        if model.setups_at[pool] >= 0 and table.machine[operation] >= 0:
            before = table.machine_before[operation] if model.fills_gaps else last_on[pool]
            total += setup_between(model, pool, before, operation)
            last_on[pool] = operation
    return total


@inner_kernel
def measure_terms(model: RuleArrays, costs: Costs, table: Timetable, terms: FrontTerms) -> float:
    """Set the trial's values and energies. Returns how far it passes the limits, as an energy."""
    excess = 0.0
    for term in range(terms.count):
        measure = terms.measure[term]
        if measure >= 0:
            costs.nearly_latest = terms.level[term] - int(NEAR_TIMES * costs.mean_time)
            value, energy = value_and_energy(model, costs, table, measure)
        elif measure == MAX_WORKLOAD:
            value, above = _max_workload(model, table, terms, terms.level[term] - 1)
            energy = (value + NEARNESS * above) * terms.scale[term]
        else:
            value = (
                _total_setup(model, table, terms) if measure == TOTAL_SETUP else _total_workload(model, table)
            )
            energy = value * terms.scale[term]
        terms.value[term] = value
        terms.energy[term] = energy
        if value > terms.limit[term]:
            excess += (value - terms.limit[term]) * terms.scale[term]
            if measure == MAX_WORKLOAD:
                excess += _max_workload(model, table, terms, terms.limit[term])[1] * terms.scale[term]
    return excess


@inner_kernel
def rise_of(terms: FrontTerms) -> float:
    """How much more energy the trial has than the plan that is held."""
    rise = 0.0
    for term in range(terms.objective_count):
        weight = terms.weight[term] + GUIDING_SHARE * terms.price[term]
        rise += weight * (terms.energy[term] - terms.held_energy[term])
        over = max(terms.value[term], terms.cap[term]) - max(terms.held_value[term], terms.cap[term])
        rise += terms.price[term] * over * terms.scale[term]
    return rise


@inner_kernel
def hold_terms(terms: FrontTerms) -> None:
    for term in range(terms.count):
        terms.held_value[term] = terms.value[term]
        terms.held_energy[term] = terms.energy[term]


@inner_kernel
def steer_prices(terms: FrontTerms) -> None:
    """So that the held plan keeps each cap about half of the time."""
    for term in range(terms.objective_count):
        if terms.held_value[term] > terms.cap[term]:
            terms.price[term] = min(terms.price[term] * PRICE_STEP, MOST_PRICE * terms.worth[term])
        elif terms.price[term] > LEAST_PRICE * terms.worth[term]:
            terms.price[term] /= PRICE_STEP
