"""Which spans of time, and which blends of resources and budgets, are tight enough to reason on."""

from typing import TYPE_CHECKING

import numpy as np

from schedcert.models.clauses.memory import unset_words
from schedcert.models.rule_clauses.encoding.formula import NO_CALENDAR
from schedcert.models.rule_clauses.encoding.resources import supply
from schedcert.models.rule_clauses.encoding.variables import Variables
from schedcert.models.rule_clauses.state import RuleState
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

if TYPE_CHECKING:
    import schedcert.models.choice_lp
else:
    from schedcert.numeric.late_imports import schedcert

MAX_CHOICES = 2000
# Spans are tried that leave out so many steps at either end of the horizon. A step is this share of the mean
# time of an operation.
MARGINS = 12
STEP_SHARE = 0.5
# A span is used if the work that must lie within it fills this share of what is supplied.
LEAST_FILL = 0.9
# Both ends of a schedule waste more than the first bounds show, so spans so many steps narrower are used too.
NARROWINGS = ((0, 0), (1, 1), (2, 2), (4, 4), (0, 2), (0, 4), (0, 7), (2, 0), (4, 0), (7, 0))
MAX_TIGHT_BLENDS = 3
ASCENT_ROUNDS = 60
# The multipliers of a blend are whole numbers up to this.
RESOLUTION = 2**10
MAX_TOTAL = 2**60


def _whole(multipliers: Float64s) -> list[int]:
    """In about the same ratios, and in lowest terms."""
    whole = np.rint(multipliers / multipliers.max() * RESOLUTION).astype(np.int64)
    reduced: list[int] = (whole // np.gcd.reduce(whole)).tolist()
    return reduced


class Blender:
    """A blend is a row of the span's first moment, its end, and a multiplier for each resource and budget."""

    def __init__(self, variables: Variables) -> None:
        rules = variables.rules
        self._rules = rules
        every = [choice for choices in variables.choices for choice in choices]
        numbers = [choice.number for choice in every]
        never_pauses = np.array([choice.calendar == NO_CALENDAR for choice in every])
        self._first_choice = np.cumsum([0, *map(len, variables.choices)])
        self._owner = np.repeat(np.arange(len(variables.choices)), np.diff(self._first_choice))
        self._times = np.array([choice.time for choice in every], dtype=np.int64)
        self._taken = np.array([variables.taken[number] for number in numbers])
        self._starts = np.array([start.side for start in variables.starts])
        self._ends, self._offsets = np.array(variables.ends, dtype=np.int64).T
        demands = [resource.demand[numbers] * never_pauses for resource in rules.resources]
        self._demands = np.array(demands, dtype=np.int64).reshape(-1, len(every))
        costs = [budget.cost[numbers] for budget in rules.budgets]
        self._costs = np.array(costs, dtype=np.int64).reshape(-1, len(every))

    @property
    def is_of_use(self) -> bool:
        return len(self._times) <= MAX_CHOICES and (bool(self._demands.any()) or self._weighs_workloads)

    @property
    def _weighs_workloads(self) -> bool:
        has_choices = len(self._times) > len(self._starts)
        return self._rules.limits_machine_time and len(self._costs) > 1 and has_choices

    def _limits(self, first: int, until: int) -> list[int]:
        supplies = [supply(resource, until) - supply(resource, first) for resource in self._rules.resources]
        return supplies + [budget.most for budget in self._rules.budgets]

    def _uses(self, bound: Int64s, first: int, until: int) -> Float64s:
        """By resource or budget, and by choice."""
        earliest_start = bound[self._starts][self._owner]
        latest_end = (1 - bound[self._ends + 1] + self._offsets)[self._owner]
        outside = np.maximum(first - earliest_start, latest_end - until).clip(0)
        within = (self._times - outside).clip(0, until - first).astype(np.float64)
        return np.vstack([self._demands * within, self._costs])

    def _shares(self, bound: Int64s, first: int, until: int) -> Float64s:
        """The uses as shares of their limits. A choice that is ruled out gets more than all."""
        limits = np.array([min(max(limit, 1), MAX_TOTAL) for limit in self._limits(first, until)])
        return self._uses(bound, first, until) / limits[:, None] + bound[self._taken ^ 1]

    def _fill(self, shares: Float64s) -> Float64s:
        return np.minimum.reduceat(shares, self._first_choice[:-1], axis=-1).sum(axis=-1)

    def _ascended(self, shares: Float64s) -> Float64s:
        """Weights under which the cheapest choices fill the most, by multiplicative updates."""
        weights = np.full(len(shares), 1 / len(shares))
        best = weights
        best_fill = 0.0
        for done in range(ASCENT_ROUNDS):
            cheapest = np.lexsort((weights @ shares, self._owner))[self._first_choice[:-1]]
            fills = shares[:, cheapest].sum(axis=1)
            if weights @ fills > best_fill:
                best_fill = weights @ fills
                best = weights
            weights = weights * np.exp(np.clip(8 * (fills - weights @ fills) / (1 + done) ** 0.5, -1, 1))
            weights /= weights.sum()
        return best

    def _row(self, weights: Float64s, first: int, until: int) -> list[int]:
        multipliers = weights / [min(max(limit, 1), MAX_TOTAL) for limit in self._limits(first, until)]
        return [first, until, *_whole(multipliers)]

    def chosen(self, bound: Int64s) -> list[list[int]]:
        """Given the bounds that hold with no decision."""
        rows = self._of_resources(bound) if self._demands.any() else []
        if self._weighs_workloads:
            rows += self._of_workloads(bound)
        return rows

    def _of_workloads(self, bound: Int64s) -> list[list[int]]:
        """One blend of the budgets alone, by the duals of the program that leaves them the most room."""
        lp = schedcert.models.choice_lp
        is_open = bound[self._taken ^ 1] == 0
        longest = max(1, int(self._costs.max()))
        costs = self._costs[:, is_open] / longest
        row, choice = np.nonzero(costs)
        mosts = [
            min(budget.most, int(cost.sum()))
            for budget, cost in zip(self._rules.budgets, self._costs, strict=True)
        ]
        limits = lp.SumLimits(row, choice, costs[row, choice], np.array(mosts) / longest)
        multipliers = lp.multipliers_of(self._owner[is_open], np.zeros(costs.shape[1]), limits, None)
        if np.count_nonzero(multipliers) < 2:
            return []
        for_resources = [0] * len(self._demands)
        return [[0, 1, *for_resources, *_whole(multipliers)]]

    def _of_resources(self, bound: Int64s) -> list[list[int]]:
        """The two ends of a span are sought apart."""
        begin = int(bound[self._starts].min())
        end = int((1 - bound[self._ends + 1] + self._offsets).max())
        step = max(1, round(STEP_SHARE * float(self._times.mean())))
        margins = [margin for margin in range(0, MARGINS * step, step) if 2 * margin < end - begin]
        if not margins:
            return []
        overall = self._shares(bound, begin, end)
        # Each resource is tried alone. If operations have choices, so is one mix that takes in the budgets.
        mixes = np.eye(len(overall))[: len(self._demands)]
        if len(self._times) > len(self._starts) and len(overall) > 1:
            mixes = np.vstack([mixes, self._ascended(overall)])
        from_first = [self._fill(mixes @ self._shares(bound, begin + margin, end)) for margin in margins]
        from_last = [self._fill(mixes @ self._shares(bound, begin, end - margin)) for margin in margins]
        tightest_first = np.argmax(from_first, axis=0)
        tightest_last = np.argmax(from_last, axis=0)
        tight = []
        for place in range(len(mixes)):
            first = begin + margins[tightest_first[place]]
            until = end - margins[tightest_last[place]]
            shares = self._shares(bound, first, until)
            weights = mixes[place] if place < len(self._demands) else self._ascended(shares)
            tight.append((float(self._fill(weights @ shares)), first, until, weights))
        tight.sort(key=lambda each: -each[0])
        rows = [
            self._row(weights, first + later * step, until - sooner * step)
            for fill, first, until, weights in tight[:MAX_TIGHT_BLENDS]
            for later, sooner in NARROWINGS
            if fill >= LEAST_FILL and (later + sooner) * step < until - first
        ]
        heaviest = float(self._demands.sum()) * end + float(self._costs.sum())
        return rows if heaviest * RESOLUTION < MAX_TOTAL else []

    def load(self, state: RuleState, rows: list[list[int]]) -> None:
        table = np.array(rows, dtype=np.int64)
        state.blend_count = len(rows)
        state.blend_first = table[:, 0]
        state.blend_until = table[:, 1]
        limits = [self._limits(first, until) for first, until, *_ in rows]
        mosts = (np.array(limits, dtype=object) * table[:, 2:]).sum(axis=1)
        state.blend_most = mosts.clip(-1, MAX_TOTAL)
        rates = table[:, 2 : 2 + len(self._demands)] @ self._demands
        fixed_costs = table[:, 2 + len(self._demands) :] @ self._costs
        state.rates = rates
        state.fixed_costs = fixed_costs
        state.blend_steepest = (rates * np.minimum(self._times, table[:, 1:2]) + fixed_costs).max(axis=1)
        count = len(self._starts)
        state.operation_count = count
        state.choice_count = len(self._times)
        state.first_choice = self._first_choice
        state.choice_time = self._times
        state.choice_taken = self._taken
        state.operation_start = self._starts
        state.operation_end = self._ends
        state.operation_offset = self._offsets
        state.least_totals = np.zeros(count, dtype=np.int64)
        state.settled_totals = np.zeros(count * len(rows), dtype=np.int64)
        state.rises = np.zeros(count, dtype=np.int64)
        state.risen = unset_words(count)
        state.blends_due = len(rows)
