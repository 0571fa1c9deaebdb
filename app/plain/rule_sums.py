"""The rules of a refutation under constraints that limit a sum: of costs, of set-ups or of work."""

from itertools import pairwise

from schedcert.plain.constraints import Constraints, Supply
from schedcert.plain.rule_orders import CostSum, CostTerm, Orders, RuleOrders
from schedcert.plain.rule_variables import BEYOND_ALL_TIMES, Moment
from schedcert.plain.shop import NO_JOB, Shop


def deadlines_for(costs: Shop, most: int, horizon: int) -> list[int]:
    """By job, its latest end if the value is at most that."""
    dates = zip(costs.due, costs.weight, strict=True)
    if costs.counts_jobs:
        return [min(due, horizon) if weight > most else horizon for due, weight in dates]
    return [min(due + most // weight, horizon) if weight else horizon for due, weight in dates]


def supplied_by(resource: Supply, time: int) -> int:
    """The work that it can do by then."""
    spans = zip(pairwise([*resource.capacities, time]), resource.capacities.values(), strict=True)
    return sum(capacity * max(0, min(end, time) - start) for (start, end), capacity in spans)


class RuleSums(RuleOrders):
    def __init__(self, given: Constraints, *, is_sum: bool) -> None:
        super().__init__(given, is_sum=is_sum)
        self.choices = [(operation, pool) for operation, times in enumerate(self.times) for pool in times]
        # Each blend's span, its limit, and its prices by operation and pool.
        self.blends: list[tuple[int, int, int, list[dict[int, tuple[int, int, int, int]]]]] = []
        self.most_setup = given.limit_on("total-setup")
        # By pool.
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
        self.add_budget(work, supplied_by(resource, horizon))

    def add_blend(self, first: int, until: int, multipliers: list[int]) -> None:
        """The resources' work within the span and the budgets' costs, with these multipliers, have a limit.

        Each choice gets its side, its time, a rate for each moment that it works within the span, and a fixed
        cost. One that may pause gets no rate.
        """
        resources = list(zip(self.given.resources, multipliers, strict=False))
        budgets = list(zip(self.given.budgets, multipliers[len(resources) :], strict=True))
        most = sum(
            factor * (supplied_by(each, until) - supplied_by(each, first)) for each, factor in resources
        )
        most += sum(factor * each.capacities[0] for each, factor in budgets)
        prices: list[dict[int, tuple[int, int, int, int]]] = [{} for _ in self.times]
        for at, pool in self.choices:
            rate = sum(factor * each.demand.get((at, pool), 0) for each, factor in resources)
            cost = sum(factor * each.demand.get((at, pool), 0) for each, factor in budgets)
            prices[at][pool] = (
                self.taken[at][pool],
                self.times[at][pool],
                rate * (self.calendar[pool] is None),
                cost,
            )
        self.blends.append((first, until, most, prices))
