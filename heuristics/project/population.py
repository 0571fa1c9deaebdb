"""A population of justified schedules that keeps its members apart.

A child that lies within `radius` of a member must match that one's score. Any other replaces the worst.
"""

import numpy as np

from schedcert.heuristics.project.scheme import Scheme
from schedcert.numeric.bundles import Bundle, Float64s, Int32s
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import LANES, aligned_zeros, filled, load, store, total, uniform

# A job's place runs from minus to plus this, so that sums over all jobs stay small.
PLACE_RANGE = 1024
# So many jobs are compared in the time that it takes to place one.
_COMPARED_FOR_A_PLACEMENT = 400


class Population(Bundle):
    """The row after the last member's holds the child."""

    size: int
    count: int
    radius: float
    # By member: a list for each side, the modes, and where each job lies between its two justified starts.
    orders: Int32s
    modes: Int32s
    places: Int32s
    makespans: Float64s
    scores: Float64s
    worst: int
    # By job.
    rank: Int32s
    marks: Int32s
    # By mode, its shares of the resources times its time. By position, the sum of those before it.
    work: Float64s
    work_so_far: Float64s


def population_of(scheme: Scheme, size: int) -> Population:
    population = Population()
    population.size = size
    population.orders = aligned_zeros((size + 1) * 2 * scheme.row, np.int32)
    population.modes = aligned_zeros((size + 1) * scheme.row, np.int32)
    population.places = aligned_zeros((size + 1) * scheme.row, np.int32)
    population.makespans = np.zeros(size + 1)
    population.scores = np.zeros(size + 1)
    population.rank = np.zeros(scheme.row)
    population.marks = np.zeros(scheme.row)
    charges = scheme.charge.reshape(len(scheme.time), scheme.accounts)
    population.work = charges[:, scheme.budgets :].sum(axis=1)
    population.work_so_far = np.zeros(scheme.row + 1)
    return population


def mean_distance(population: Population) -> float:
    places = population.places.reshape(population.size + 1, -1)[: population.count]
    return float(np.abs(np.diff(places, axis=0)).sum(axis=1).mean())


@inner_kernel
def below(scheme: Scheme, count: int) -> int:
    """A random whole number from 0."""
    return int(uniform(scheme.random) * count)


@inner_kernel
def copy(source: Int32s, first: int, target: Int32s, to: int, count: int) -> None:
    for lane in range(0, count, LANES):
        store(target, to + lane, load(source, first + lane))


@inner_kernel
def distance(scheme: Scheme, population: Population, one: int, other: int) -> int:
    gaps = filled(population.places, 0)
    for lane in range(0, scheme.row, LANES):
        here = load(population.places, one * scheme.row + lane)
        there = load(population.places, other * scheme.row + lane)
        gaps += max(here, there) - min(here, there)
    return total(gaps)


@inner_kernel
def find_worst(scheme: Scheme, population: Population) -> None:
    worst = below(scheme, population.count)
    for member in range(population.count):
        if population.scores[member] > population.scores[worst]:
            worst = member
    population.worst = worst


@inner_kernel
def admit(scheme: Scheme, population: Population) -> None:
    """Give the child a place, if it earns one."""
    child = population.size
    row = scheme.row
    score = population.scores[child]
    member = population.count
    if member < population.size:
        population.count += 1
    else:
        member = population.worst
        if score > population.scores[member]:
            return
        nearest = population.radius
        for other in range(population.count):
            gap = distance(scheme, population, child, other)
            if gap <= population.radius and population.scores[other] < score:
                scheme.placements += other * row // _COMPARED_FOR_A_PLACEMENT
                return
            if gap <= nearest:
                nearest = gap
                member = other
        scheme.placements += population.count * row // _COMPARED_FOR_A_PLACEMENT
    copy(population.orders, 2 * child * row, population.orders, 2 * member * row, 2 * row)
    copy(population.modes, child * row, population.modes, member * row, row)
    copy(population.places, child * row, population.places, member * row, row)
    population.makespans[member] = population.makespans[child]
    population.scores[member] = score
    find_worst(scheme, population)
