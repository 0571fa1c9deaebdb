"""Schedules with few set-ups, by the greedy choice of which visit follows which."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from schedcert.engine.constrained.machine_time import machine_time_of
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.instances.dispatching import Dispatcher, Plan, dispatched
from schedcert.instances.operations import Operations
from schedcert.models.machine_time.setup_graph import SetupGraph, suits
from schedcert.numeric.numbers import Int64s

# Arcs are taken in batches, of which those that can no longer be used are dropped at once.
BATCH = 20_000


def _chains(graph: SetupGraph, arcs: Int64s) -> list[tuple[int, list[int]]]:
    """Take each arc in turn that closes no circle. Returns each chain's line, from 0, and its visits.

    A chain that has no machine with set-ups gets a line past the last.
    """
    supply = [*graph.supply.tolist(), graph.visit_count]
    is_reached = [False] * graph.visit_count
    following: list[list[int]] = [[] for _ in supply]
    # Of each chain so far, the first node by the last, and the reverse.
    other_end = list(range(len(supply)))

    def open_arcs() -> Iterator[tuple[int, int]]:
        for batch in np.split(arcs, range(BATCH, len(arcs), BATCH)):
            tails = graph.tail[batch]
            heads = graph.head[batch]
            is_open = np.array(supply, dtype=np.bool_)[tails] & ~np.array(is_reached)[heads]
            yield from zip(tails[is_open].tolist(), heads[is_open].tolist(), strict=True)

    for tail, head in open_arcs():
        if is_reached[head] or not supply[tail] or other_end[tail] == head:
            continue
        supply[tail] -= 1
        is_reached[head] = True
        following[tail].append(head)
        first = other_end[tail] if tail < graph.visit_count else tail
        last = other_end[head]
        other_end[last] = first
        if first < graph.visit_count:
            other_end[first] = last
    following[-1] += [visit for visit, reached in enumerate(is_reached) if not reached]
    chains = []
    for line, firsts in enumerate(following[graph.visit_count :]):
        for visit in firsts:
            chain = [visit]
            while following[chain[-1]]:
                chain += following[chain[-1]]
            chains.append((line, chain))
    return chains


def _factory_by_factory(operations: Operations, chains: list[list[int]]) -> Plan:
    routes = np.arange(len(operations)).reshape(operations.job_count, -1)
    choice = operations.first_choice[:-1].copy()
    for factory, jobs in enumerate(chains):
        choice[routes[jobs]] += min(factory, operations.factory_count - 1)
    return dispatched(operations, routes[np.concatenate(chains)].ravel().tolist(), choice)


def _in_turn(operations: Operations, graph: SetupGraph, chains: list[tuple[int, list[int]]]) -> Plan:
    """Each operation waits for those before it in its chain, unless the routes would then deadlock."""
    ways = zip(operations.owner.tolist(), operations.pool.tolist(), strict=True)
    choice_on = {way: choice for choice, way in enumerate(ways)}
    pools = [*graph.pools_with_setups, -1]
    choices = {visit: choice_on.get((visit, pools[line]), -1) for line, chain in chains for visit in chain}
    before = {after: visit for _, chain in chains for visit, after in pairwise(chain)}
    after = {visit: later for later, visit in before.items()}
    firsts = set(range(len(operations)) if operations.routing == "open" else operations.first.tolist())
    placed = {-1}
    dispatcher = Dispatcher(operations)

    def is_ready(operation: int) -> bool:
        is_here = operation in firsts or operation - 1 in placed
        return operation not in placed and is_here and before.get(operation, -1) in placed

    # The first pass places what is ready. The second breaks deadlocks, from the first job on.
    for is_forced, seed in product((False, True), range(len(operations))):
        waiting = [seed] if is_ready(seed) or (is_forced and seed not in placed) else []
        while waiting:
            operation = waiting.pop()
            if operation not in placed:
                dispatcher.place(operation, choices[operation])
                placed.add(operation)
                later = (operation + 1, after.get(operation, -1))
                waiting += [each for each in later if each < len(operations) and is_ready(each)]
    return dispatcher.plan()


def offer_greedy_plan(run: WorkshopRun, graph: SetupGraph, arcs: Int64s) -> None:
    """`arcs` go from the most wanted to the least. Under constraints nothing is offered."""
    operations = run.instance.operations
    if run.instance.listed_constraints:
        return
    chains = _chains(graph, arcs)
    if operations.routing == "permutation":
        plan = _factory_by_factory(operations, [chain for _, chain in chains])
    else:
        plan = _in_turn(operations, graph, chains)
    if run.value is None or machine_time_of(operations, "total-setup", plan) * run.instance.unit < run.value:
        offer_plan(run, plan)


def construct(run: WorkshopRun) -> None:
    operations = run.instance.operations
    if not run.instance.listed_constraints and suits(operations):
        graph = SetupGraph(operations)
        offer_greedy_plan(run, graph, np.argsort(graph.cost, kind="stable"))
