"""Kernels that price a change of the front, and take it or refuse it."""

from typing import Any

from schedcert.heuristics.operations.kernels import real
from schedcert.heuristics.operations.sums.graph import NO_PATH, SweepGraph
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import LANES, bits, load, reals, spread, store, total, where


@inner_kernel
def price_front(graph: SweepGraph) -> float:
    """The energy, from the whole front. Each job's part goes to `trial_tardiness`."""
    width = graph.width
    count = 0
    # A job that is free before its next machine leads to no path that the machine does not.
    for job in range(graph.job_count):
        graph.leading_chains[count] = job
        count += graph.front[job] > graph.front[graph.machine[graph.coming[job]]]
    for machine in range(width, graph.chain_count):
        graph.leading_chains[count] = machine
        count += 1
    costs = reals(0)
    for lane in range(0, width, LANES):
        tardiness = max(load(graph.front, lane) - load(graph.lane_due, lane), reals(0))
        for at in range(count):
            chain = graph.leading_chains[at]
            tails = load(graph.tails, graph.coming[chain] * width + lane)
            tardiness = max(spread(graph.front, chain) + tails, tardiness)
        store(graph.trial_tardiness, lane, tardiness)
        costs += load(graph.lane_weight, lane) * tardiness
    return total(costs)


@inlined_kernel
def adopt_trial(graph: SweepGraph, energy: float) -> None:
    graph.energy = energy
    for lane in range(0, graph.width, LANES):
        store(graph.tardiness, lane, load(graph.trial_tardiness, lane))


@inlined_kernel
def _is_gain(graph: SweepGraph, energy: float, strain: Any) -> bool:
    return energy < graph.energy or (energy == graph.energy and total(strain) < 0)


@inlined_kernel
def takes_fronts(graph: SweepGraph, chains: tuple[int, ...], fronts: tuple[float, ...]) -> bool:
    """Give these chains those fronts if that is a gain, and say whether it was.

    A change that costs nothing is taken if it shortens the paths that are nearly critical. Most changes are
    refused from their own chains alone, by taking a job whose longest path is shortened to have no other.
    """
    width = graph.width
    costs = reals(0)
    strain = reals(0)
    shortened = 0
    lane = 0
    while lane < width:
        old = reals(NO_PATH)
        new = reals(NO_PATH)
        for at in range(len(chains)):
            tails = load(graph.tails, graph.coming[chains[at]] * width + lane)
            old = max(tails + spread(graph.front, chains[at]), old)
            new = max(tails + reals(fronts[at]), new)
        tardiness = load(graph.tardiness, lane)
        least = max(new, where(old < tardiness, tardiness, reals(0)))
        shortened |= bits(least < tardiness)
        store(graph.trial_tardiness, lane, least)
        weights = load(graph.lane_weight, lane)
        costs += weights * least
        near = tardiness - reals(graph.margin)
        strain += weights * (max(new, near) - max(old, near))
        lane += LANES
    energy = total(costs)
    if not _is_gain(graph, energy, strain):
        return False
    for at in range(len(chains)):
        graph.former_front[at] = graph.front[chains[at]]
    for at in range(len(chains)):
        graph.front[chains[at]] = fronts[at]
    if shortened:
        energy = real(price_front(graph))
    if not _is_gain(graph, energy, strain):
        for at in range(len(chains)):
            graph.front[chains[at]] = graph.former_front[at]
        return False
    adopt_trial(graph, energy)
    graph.move_count += 1
    return True
