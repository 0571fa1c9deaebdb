"""The plan of a shop, a single machine or a project, carried out with other times."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from schedcert.instances.constraints.at_most import AtMost
from schedcert.instances.constraints.links import Links
from schedcert.instances.constraints.rules import Limit
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES, SingleInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Floats, Ints, Scaled, product
from schedcert.problems.constrained.kept_order import kept_order
from schedcert.simulation.outcomes import FACTOR_PARTS, PARTS, Mask, Outcomes, drawn_times, in_user_units
from schedcert.simulation.shop_timing import PlainTiming, RuleTiming

# Counts of operations: in one batch of draws, and in all the draws that are made unless the user says.
PLAIN_AT_ONCE = 1_000_000
PLAIN_IN_ALL = 20_000_000
CONSTRAINED_AT_ONCE = 2000
CONSTRAINED_IN_ALL = 600_000

LONGEST_WAITS = "the longest waits, which were then ignored"


class ShopReplay:
    """Work that lies before `now` is past, and takes the time that it took."""

    def __init__(self, shop: Workshop, objective: str, schedule: Schedule, now: Fraction | None) -> None:
        self._shop = shop
        self._objective = objective
        kept = kept_order(shop, schedule, PARTS)
        self._kept = kept
        self._operations = kept.rules.operations
        self._lengths = self._operations.time[kept.choice]
        self._parts = int(shop.unit / kept.unit)
        self.size = len(self._operations)
        self._timing: PlainTiming | RuleTiming
        if shop.all_constraints:
            self._timing = RuleTiming(kept)
            at_once = CONSTRAINED_AT_ONCE
            in_all = CONSTRAINED_IN_ALL
        else:
            self._timing = PlainTiming(kept)
            at_once = PLAIN_AT_ONCE
            in_all = PLAIN_IN_ALL
        self.batch = max(1, at_once // (self.size + shop.job_count))
        self.usual_draws = in_all // (self.size + shop.job_count)
        self.subjects = [{"job": job} for job in shop.jobs]
        self.due: list[Fraction | None] = shop.job_data.due_dates()
        self._still_to_do = np.ones(self.size) if now is None else self._share_after(now / kept.unit)

    def _share_after(self, moment: Fraction) -> Floats:
        """Of each operation's work."""
        rules = self._kept.rules
        shares = []
        planned = zip(
            self._kept.start.tolist(), self._kept.choice.tolist(), self._lengths.tolist(), strict=True
        )
        for start, choice, length in planned:
            hours = rules.closed[self._operations.pool[choice]]
            until = max(start, int(moment))
            done = hours.open_between(start, until) if hours else until - start
            shares.append(max(0, length - done) / length if length else 0.0)
        return np.array(shares)

    def _job_ends(self, ends: Ints) -> Ints:
        operations = self._operations
        release = operations.release.astype(np.result_type(operations.release, ends))
        job_ends = np.tile(release, (len(ends), 1))
        has_work = np.diff(operations.first) > 0
        if has_work.any():
            job_ends[:, has_work] = np.maximum.reduceat(ends, operations.first[:-1][has_work], axis=1)
        return job_ends

    def _job_costs(self, objective: str, job_ends: Ints) -> Floats:
        goal = self._shop.goal(objective)
        tardiness = np.maximum(job_ends - product(goal.due, self._parts), 0)
        if goal.counts_jobs:
            return in_user_units((tardiness > 0) @ goal.weights.astype(object), goal.unit)
        costs = product(tardiness, goal.weights)
        totals = costs.max(axis=1) if goal.is_max else costs.sum(axis=1, dtype=object)
        return in_user_units(totals, goal.unit / self._parts)

    def _never_idle_costs(self, objective: str, job_ends: Ints) -> Floats:
        """Of `lex`, the first term."""
        single = self._shop
        assert isinstance(single, SingleInstance)
        lateness = job_ends - product(single.due_dates, self._parts)
        tardiness = product(np.maximum(lateness, 0), single.weights).astype(object)
        earliness = product(np.maximum(-lateness, 0), single.earliness_weights).astype(object)
        totals = product(job_ends, single.weights).sum(axis=1, dtype=object)
        if objective == "composite":
            totals = totals + tardiness.max(axis=1) + earliness.max(axis=1)
        elif objective == "earliness-tardiness":
            totals = (tardiness + earliness).sum(axis=1)
        return in_user_units(totals, self._kept.unit * single.weight_unit)

    @cached_property
    def _total_setup(self) -> int:
        """The same in every draw, since each machine keeps its order."""
        return sum(PlainTiming(self._kept).setups)

    def _machine_costs(self, objective: str, lengths: Ints) -> Floats:
        kept = self._kept
        pools = self._operations.pool[kept.choice]
        machines = np.zeros_like(pools) if kept.machine is None else kept.machine
        totals: Any
        if objective == "total-setup":
            totals = [self._total_setup] * len(lengths)
        elif objective == "total-workload":
            totals = lengths.sum(axis=1, dtype=object)
        else:
            places, place_of = np.unique(np.column_stack([pools, machines]), axis=0, return_inverse=True)
            loads = np.zeros((len(places) + 1, len(lengths)), dtype=object)
            np.add.at(loads, place_of.ravel(), lengths.T.astype(object))
            totals = loads.max(axis=0)
        return in_user_units(totals, kept.unit)

    def _values(self, objective: str, lengths: Ints, job_ends: Ints) -> Floats:
        if objective in OBJECTIVES:
            return self._job_costs(objective, job_ends)
        if objective in TIGHT_OBJECTIVES:
            return self._never_idle_costs(objective, job_ends)
        return self._machine_costs(objective, lengths)

    @cached_property
    def _deadlines(self) -> list[tuple[int, Limit]]:
        """Each operation that has a latest start or end, with that limit."""
        by_operation = Links(self._kept.rules, self._kept.sequence).limits
        return [
            (operation, limit)
            for operation, limits in by_operation.items()
            for limit in limits
            if limit.latest is not None
        ]

    def _broken(self, lengths: Ints, starts: Ints, ends: Ints, job_ends: Ints) -> dict[str, Mask]:
        """The deadlines and the limits on objectives, each with the draws that pass it."""
        shop = self._shop
        passed: dict[int, Mask] = {}
        for operation, limit in self._deadlines:
            moments = ends if limit.point.is_end else starts
            is_late = moments[:, operation] > limit.latest
            passed[limit.source] = passed.get(limit.source, np.False_) | is_late
        for source, constraint in enumerate(shop.all_constraints):
            if isinstance(constraint, AtMost):
                values = self._values(constraint.objective, lengths, job_ends)
                passed[source] = values > float(constraint.value)
        naming = shop.naming
        return {
            shop.all_constraints[at].described(naming): draws for at, draws in passed.items() if draws.any()
        }

    def outcomes(self, factors: Ints) -> Outcomes:
        shop = self._shop
        # Only the share of an operation that is still to be done varies.
        factors = FACTOR_PARTS + np.rint((factors - FACTOR_PARTS) * self._still_to_do).astype(np.int64)
        lengths = drawn_times(self._lengths, factors)
        starts, ends, is_eased = self._timing.times(lengths)
        job_ends = self._job_ends(ends)
        broken = self._broken(lengths, starts, ends, job_ends) if shop.all_constraints else {}
        return Outcomes(
            values=self._values(self._objective, lengths, job_ends),
            ends=in_user_units(job_ends, self._kept.unit),
            is_on_time=job_ends <= Scaled(shop.job_data.due, shop.unit).in_unit(self._kept.unit),
            broken=broken | {LONGEST_WAITS: is_eased},
        )
