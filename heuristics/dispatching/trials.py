"""Try as many of the rules as there is time for, on a shop or on one job order."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schedcert.heuristics.dispatching.facts import TIME, WORK_LEFT, facts_of
from schedcert.heuristics.dispatching.rules import Rule, Waiting, rules_for
from schedcert.heuristics.dispatching.simulation import DispatchSimulation, simulation_seconds
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal, Operations, Pool
from schedcert.numeric.numbers import Int64s, Ints, narrow

# What all the rules together may take. It is counted and not timed, so that a busy machine, which leaves the
# search no time, still gets the same first schedule.
BUDGET_SECONDS = 0.15


def _affordable(operations: Operations, rules: list[Rule], runs_each: int = 1) -> Iterator[Rule]:
    seconds_left = BUDGET_SECONDS
    for rule in rules:
        seconds = runs_each * simulation_seconds(operations, rule)
        if seconds <= seconds_left:
            seconds_left -= seconds
            yield rule


def quick_plan(operations: Operations, goal: Goal) -> Plan:
    """A plan by the one most promising rule, in a time that grows only in step with the shop.

    To that end an open shop's jobs take their stages in order.
    """
    in_order = replace(operations, routing="flow")
    rule = rules_for(goal, has_setups=operations.has_setups)[0]
    return DispatchSimulation(in_order, facts_of(in_order, goal), rule).plan()


def plans_by_rules(operations: Operations, goal: Goal) -> Iterator[Plan]:
    """A plan by each rule that there is time for. A huge shop gets none. Not for a permutation."""
    ways_to_wait = (False, True) if operations.is_flexible else (False,)
    suitable = rules_for(goal, has_setups=operations.has_setups)
    rules = list(_affordable(operations, suitable, len(ways_to_wait)))
    if not rules:
        return
    facts = facts_of(operations, goal)
    for rule in rules:
        for waits_everywhere in ways_to_wait:
            yield DispatchSimulation(operations, facts, rule, waits_everywhere=waits_everywhere).plan()


def _mean_machine(operations: Operations) -> Operations:
    """A permutation shop as one machine, whose times and set-ups are the means over the shop's machines."""
    count = len(operations.pools)

    def mean(tables: list[Ints | None]) -> Ints | None:
        shares = [table // count for table in tables if table is not None]
        return np.sum(shares, axis=0) if shares else None

    setups = mean([pool.setups for pool in operations.pools])
    first_setups = mean([pool.first_setups for pool in operations.pools])
    jobs = np.arange(operations.job_count)
    zeros = np.zeros_like(jobs)
    return Operations(
        job=jobs,
        step=zeros,
        first_choice=np.arange(len(jobs) + 1),
        pool=zeros,
        time=narrow(operations.time.reshape(len(jobs), count).sum(axis=1) // count),
        pools=(Pool(0, 0, setups=setups, first_setups=first_setups),),
        release=operations.release,
        routing="flow",
    )


def orders_by_rules(operations: Operations, goal: Goal) -> Iterator[Int64s]:
    """Job orders for a permutation shop or a single machine. There is always at least one."""
    rules = rules_for(goal, has_setups=operations.has_setups)
    # A job is ranked as a whole, by its mean time on a machine.
    facts = facts_of(operations, goal)[:, operations.first[:-1]]
    facts[TIME] = facts[WORK_LEFT] / len(operations.pools)
    for rule in rules:
        if not rule.is_dynamic:
            yield np.argsort(rule.priority(Waiting(*facts)), kind="stable")
    if operations.release.any():
        yield np.argsort(operations.release, kind="stable")
    else:
        # With every job there from the start, a static rule has no more to give than its sorted order.
        rules = [rule for rule in rules if rule.is_dynamic]
    machine = _mean_machine(operations)
    for rule in _affordable(machine, rules):
        yield DispatchSimulation(machine, facts, rule).plan().sequence
