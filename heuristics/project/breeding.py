"""One child after another: crossed, mutated, and improved by forward and backward passes.

With modes, the search aims at a target just below the best makespan. A schedule that meets it is then judged
by its budgets alone, which tell far more schedules apart than whole makespans do.
"""

from schedcert.heuristics.project.accounts import add_up, reprice
from schedcert.heuristics.project.population import PLACE_RANGE, Population, admit, below, copy, find_worst
from schedcert.heuristics.project.scheme import Scheme
from schedcert.heuristics.project.serial import decode, turn
from schedcert.heuristics.project.variation import cross, draw_mode, near_mate, shift
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform

# A list that gives no schedule scores this, and 1 for each job that found no place.
NO_SCHEDULE = 2.0**50
_UNSCORED = 2.0**1000
MOST_SHIFTS = 10
MOST_NEW_MODES = 2
SHAKING_SHIFTS_FOR_A_JOB = 4
MOST_SHAKING_SHIFTS = 2000
MOST_PASSES = 10
# After the first pass, a child that is worse than the worst member by more than this is dropped.
SLACK_OF_THE_BAR = 1.0
# The chances that a job may change its mode in a pass, and that a pass has a pivot before its end.
CHOOSING_CHANCE = 0.25
PIVOT_CHANCE = 0.7


@inner_kernel
def _set_dues(scheme: Scheme, side: int) -> None:
    """In the next pass a job should end no later than in this one. Past a pivot, the target sets the pace."""
    own = side * scheme.row
    pivot = below(scheme, scheme.makespan + 1) if uniform(scheme.random) < PIVOT_CHANCE else scheme.makespan
    for job in range(scheme.jobs):
        start = scheme.start[own + job]
        scheme.due[job] = (scheme.target if start <= pivot else scheme.makespan) - start


@inner_kernel
def _score(scheme: Scheme, makespan: float) -> float:
    return max(makespan, scheme.target) + reprice(scheme) if scheme.has_modes else makespan


@inner_kernel
def _keep_as_child(scheme: Scheme, population: Population, side: int, has_both_sides: bool) -> None:
    child = population.size
    row = scheme.row
    copy(scheme.order, 0, population.orders, 2 * child * row, 2 * row)
    copy(scheme.mode, 0, population.modes, child * row, row)
    scale = (0.5 - side) * PLACE_RANGE / (scheme.makespan + 1)
    for job in range(scheme.jobs):
        mirrored = (
            scheme.start[(1 - side) * row + job] if has_both_sides else scheme.makespan - scheme.end[job]
        )
        place = (scheme.start[side * row + job] - mirrored) * scale
        population.places[child * row + job] = int(min(max(place, -PLACE_RANGE), PLACE_RANGE))


@inner_kernel
def _aim_below_the_best(scheme: Scheme, population: Population) -> None:
    scheme.target = scheme.best - 1
    for member in range(population.count):
        copy(population.modes, member * scheme.row, scheme.mode, 0, scheme.row)
        add_up(scheme)
        population.scores[member] = _score(scheme, population.makespans[member])
    find_worst(scheme, population)
    scheme.placements += population.count * scheme.jobs // 8


@inner_kernel
def _conceive(scheme: Scheme, population: Population, side: int) -> None:
    """Make the next child. Until the population is full, that is a member with many random changes."""
    father = below(scheme, population.count)
    mother = father
    shifts = min(SHAKING_SHIFTS_FOR_A_JOB * scheme.jobs, MOST_SHAKING_SHIFTS)
    new_modes = shifts // SHAKING_SHIFTS_FOR_A_JOB
    if population.count == population.size:
        mother = near_mate(scheme, population, father)
        shifts = below(scheme, MOST_SHIFTS + 1)
        new_modes = below(scheme, MOST_NEW_MODES + 1)
    cross(scheme, population, father, mother, side)
    for _ in range(shifts):
        shift(scheme, population, side)
    for _ in range(new_modes * scheme.has_modes):
        draw_mode(scheme)


@lean_kernel
def breed(scheme: Scheme, population: Population, placements: int) -> None:
    """Make children for so much work. With 0, the one child is the forward list in hand, with its modes.

    Each child is scheduled from side to side while that gains.
    """
    child = population.size
    until = scheme.placements + placements
    while True:
        side = 0
        if placements:
            side = below(scheme, 2)
            _conceive(scheme, population, side)
        if scheme.has_modes:
            add_up(scheme)
        is_full = population.count == population.size
        bar = population.scores[population.worst] + SLACK_OF_THE_BAR if is_full else _UNSCORED
        population.scores[child] = _UNSCORED
        for done in range(MOST_PASSES):
            unplaced = decode(scheme, side, CHOOSING_CHANCE if done and scheme.has_modes else 0.0)
            makespan = NO_SCHEDULE + unplaced if unplaced else float(scheme.makespan)
            score = _score(scheme, makespan)
            if done and score > bar:
                break
            turn(scheme, side)
            gain = population.scores[child] - score
            if gain >= 0 and (done or scheme.has_lags):
                _keep_as_child(scheme, population, side, done > 0)
                population.makespans[child] = makespan
                population.scores[child] = score
            if gain <= 0:
                break
            if scheme.has_modes:
                _set_dues(scheme, side)
            side = 1 - side
        admit(scheme, population)
        if scheme.has_modes and is_full and scheme.best <= scheme.target:
            _aim_below_the_best(scheme, population)
        if scheme.placements >= until:
            return
