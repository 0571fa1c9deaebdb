"""The rules of a refutation under constraints that limit a sum: of costs, of set-ups or of work."""

from itertools import pairwise
from typing import NamedTuple

from schedcert.plain.constraints import Constraints, Supply
from schedcert.plain.rule_orders import CostSum, CostTerm, Orders, RuleOrders
from schedcert.plain.rule_variables import BEYOND_ALL_TIMES, Moment
from schedcert.plain.shop import NO_JOB, Shop


def deadlines_for(costs: Shop, most: int, horizon: int) -> list[int]:
    """By job, its latest end if the value is at most that."""
    return [min(costs.deadline(job, most), horizon) for job in range(costs.job_count)]


class BlendChoice(NamedTuple):
    """If it is taken, it uses `rate` for each moment of its time within the span, and `cost` in any case."""

    taken: int
    time: int
    rate: int
    cost: int


class Blend(NamedTuple):
    """From `first` up to `until`, all operations together use at most `most`."""

    first: int
    until: int
    most: int
    # By operation and pool.
    choices: list[dict[int, BlendChoice]]


class RuleSums(RuleOrders):
    def __init__(self, given: Constraints, *, is_sum: bool) -> None:
        super().__init__(given, is_sum=is_sum)
        self.choices = [(operation, pool) for operation, times in enumerate(self.times) for pool in times]
        self.blends: list[Blend] = []
        self.most_setup = given.limit_on("total-setup")
        # By pool, the sides that say which operation is just before which, where there are any.
        self.chains: dict[int, Orders] = {}

    def add_cap(self, costs: Shop, most: int, ends: list[Moment]) -> None:
        """No job costs more than all may. Under a sum the costs also add up."""
        if most < 0:
            self.add_clause()
        for end, deadline in zip(ends, deadlines_for(costs, most, BEYOND_ALL_TIMES), strict=True):
            self.require_at_most(end, deadline)
        if not costs.is_max:
            rows = zip(ends, costs.due, costs.weight, strict=True)
            terms = [CostTerm(end.side, due - end.offset, weight) for end, due, weight in rows]
            self.sums.append(CostSum(terms, most, costs.counts_jobs))

    def add_budget(self, costs: dict[tuple[int, int], int], most: int) -> None:
        """Each operation costs its least, and has a term for each step above that."""
        terms = []
        for at, times in enumerate(self.times):
            levels = self.levels(at, {pool: costs.get((at, pool), 0) for pool in times})
            most -= levels[0][0]
            terms += [CostTerm(guard, 0, level - below) for (below, _), (level, guard) in pairwise(levels)]
        self.sums.append(CostSum(terms, most))

    def add_setup_limit(self, visitors: list[list[int]]) -> None:
        """A choice costs its least set-up. What is just before it in a chain adds the rest."""
        least = {}
        rests = []
        for pool, operations in enumerate(visitors):
            jobs = [*(self.shop.operations[at].job for at in operations), NO_JOB]
            for b, at in enumerate(operations):
                others = jobs[:b] + jobs[b + 1 :]
                least[at, pool] = min(self.shop.setup(pool, job, jobs[b]) for job in others)
            for (a, b), follows in self.chains.get(pool, {}).items():
                if rest := self.shop.setup(pool, jobs[a], jobs[b]) - least[operations[b], pool]:
                    rests.append(CostTerm(follows, 0, rest))
        self.add_budget(least, self.most_setup)
        self.sums[-1].terms.extend(rests)

    def add_work_limit(self, resource: Supply, horizon: int) -> None:
        """Demand times time, over all operations, is at most what the resource supplies by the horizon."""
        work = {
            (at, pool): use * self.shop.operations[at].times[pool]
            for (at, pool), use in resource.demand.items()
        }
        self.add_budget(work, resource.between(0, horizon))

    def add_blend(self, first: int, until: int, multipliers: list[int]) -> None:
        """The resources' work within the span and the budgets' costs, with these multipliers, have a limit.

        A choice that may pause is taken to use no resource.
        """
        resources = list(zip(self.given.resources, multipliers, strict=False))
        budgets = list(zip(self.given.budgets, multipliers[len(resources) :], strict=True))
        most = sum(factor * each.between(first, until) for each, factor in resources)
        most += sum(factor * each.capacities[0] for each, factor in budgets)
        choices: list[dict[int, BlendChoice]] = [{} for _ in self.times]
        for at, pool in self.choices:
            rate = 0
            if self.calendar[pool] is None:
                rate = sum(factor * each.demand.get((at, pool), 0) for each, factor in resources)
            cost = sum(factor * each.demand.get((at, pool), 0) for each, factor in budgets)
            choices[at][pool] = BlendChoice(self.taken[at][pool], self.times[at][pool], rate, cost)
        self.blends.append(Blend(first, until, most, choices))
