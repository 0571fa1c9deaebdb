"""The refutation by clauses under constraints: of a target, or of every schedule."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

from schedcert.plain.basics import Json, listed, need, whole, wholes
from schedcert.plain.clashes import clashing_constraints
from schedcert.plain.clause_rules import opposite
from schedcert.plain.clauses import Replay, inflated_steps
from schedcert.plain.constraints import Constraints
from schedcert.plain.hours import Hours
from schedcert.plain.rule_formula import ClockLink, LoadTask, ResourceLoad, RuleFormula
from schedcert.plain.rule_orders import CostSum, CostTerm
from schedcert.plain.rule_variables import BEYOND_ALL_TIMES
from schedcert.plain.shop import Shop


def open_moments_before(hours: Hours | None, time: int) -> int:
    """Every moment before time 0 counts as open, and so do all where there are no hours."""
    return time if hours is None or time < 0 else int(hours.open_until(time))


def open_moment(hours: Hours, number: int) -> int:
    """The open moment that has so many open moments before it."""
    if number < 0:
        return number
    end = hours.end_of(0, number + 1)
    return BEYOND_ALL_TIMES if end is None else int(end) - 1


def is_open_throughout(hours: Hours | None, first: int, end: int) -> bool:
    return open_moments_before(hours, end) - open_moments_before(hours, first) == end - first


class RuleReplay(Replay):
    """Windows, arcs and clauses are as without constraints."""

    rules: Any

    def further_steps(self) -> list[Callable[[], None]]:
        """Proofs cite steps by number, so this order never changes."""
        rules: RuleFormula = self.rules
        self.is_contradicted |= any(each.most < 0 for each in rules.sums)
        return [
            *(partial(self.term_step, each, term) for each in rules.sums for term in each.terms),
            *(partial(self.link_step, link) for link in rules.links),
            *(partial(self.stop_step, stop) for stop in rules.stops),
            *(partial(self.task_step, load, task) for load in rules.loads for task in load.tasks),
            self.circle_step,
            self.energy_step,
        ]

    def term_step(self, total: CostSum, term: CostTerm) -> None:
        """Propagation of a linear inequality: a term may cost only what the others leave at their least."""

        def least_cost(each: CostTerm) -> int:
            excess = max(0, self.lower[each.side] - each.due)
            return each.weight * (min(excess, 1) if total.counts else excess)

        left = total.most - sum(map(least_cost, total.terms))
        budget = left + least_cost(term)
        if left < 0:
            self.at_most(term.side, -1)
        elif total.counts and term.weight > budget:
            self.at_most(term.side, term.due)
        elif not total.counts and term.weight > 0:
            self.at_most(term.side, term.due + budget // term.weight)

    def link_step(self, link: ClockLink) -> None:
        """Between a time and a clock. A later open moment has a higher number, so each bounds the other."""
        guard, (time, offset), (clock, shift), hours, is_after = link
        if is_after:
            soonest = open_moment(hours, self.lower[clock] + shift) - offset
            if soonest > self.upper[time]:
                self.at_most(guard, 0)
            elif self.lower[guard] == 1:
                self.at_least(time, soonest)
                self.at_most(clock, open_moments_before(hours, self.upper[time] + offset + 1) - 1 - shift)
        else:
            latest = open_moment(hours, self.upper[clock] + shift) - offset
            if latest < self.lower[time]:
                self.at_most(guard, 0)
            elif self.lower[guard] == 1:
                self.at_most(time, latest)
                self.at_least(clock, open_moments_before(hours, self.lower[time] + offset) - shift)

    def keep_out(self, task: LoadTask, first: int, end: int) -> None:
        """The clause: the guard is false, or the task starts after this span, or it has ended before it."""
        ends_by = first - task.end.offset
        self.clause_step(
            [(opposite(task.guard), 1), (task.start, end), (opposite(task.end.side), 1 - ends_by)]
        )

    def stop_step(self, stop: LoadTask) -> None:
        """The proof names a moment. If that is in a hard span, the operation is not under way then."""
        moment = next(self.numbers)
        if not is_open_throughout(stop.hours, moment, moment + 1):
            self.keep_out(stop, moment, moment + 1)

    def task_step(self, load: ResourceLoad, task: LoadTask) -> None:
        """The time-table rule. The proof names a span of time. If other operations surely work throughout it,
        and leave less than the task's demand, the task cannot meet that span."""
        first = next(self.numbers)
        end = first + 1 + next(self.numbers)
        tasks, capacities = load
        lower = self.lower
        upper = self.upper
        # An operation's tasks come by rising demand, and only its last one that works is counted.
        used = {
            operation: demand
            for guard, start, (end_side, offset), demand, hours, operation in tasks
            if upper[start] <= first
            and lower[end_side] + offset >= end
            and lower[guard] == 1
            and is_open_throughout(hours, first, end)
        }
        used[task.operation] = task.demand
        spans = zip(pairwise([*capacities, BEYOND_ALL_TIMES]), capacities.values(), strict=True)
        most = max(capacity for (since, until), capacity in spans if since < end and until > first)
        if sum(used.values()) > most and is_open_throughout(task.hours, first, end):
            self.keep_out(task, first, end)

    def circle_step(self) -> None:
        """The proof names some arcs. If they form a circle of positive length, not all their guards hold."""
        arcs = [self.rules.arcs[next(self.numbers)] for _ in range(1 + next(self.numbers))]
        is_circle = all(arc.later == onward.earlier for arc, onward in pairwise([*arcs, arcs[0]]))
        others_hold = all(self.lower[arc.guard] == 1 for arc in arcs[1:])
        if is_circle and others_hold and sum(arc.length for arc in arcs) > 0:
            self.at_most(arcs[0].guard, 0)

    def energy_step(self) -> None:
        """Energetic reasoning. The proof names a blend and a choice. What the other operations leave limits
        how long that choice may work within the span. So it ends soon after the span begins, or starts
        shortly before it ends."""
        rules: RuleFormula = self.rules
        first, until, left, choices = rules.blends[next(self.numbers)]
        own, own_pool = rules.choices[next(self.numbers)]
        for at, ((start, _), (end, offset)) in enumerate(zip(rules.starts, rules.ends, strict=True)):
            # The most of its work that can lie before the span, or after it.
            outside = max(0, first - self.lower[start], self.upper[end] + offset - until)
            totals = [
                rate * max(0, min(time - outside, until - first)) + cost
                for taken, time, rate, cost in choices[at].values()
                if self.upper[taken]
            ]
            if at != own and not totals:
                self.at_most(rules.always, 0)
            elif at != own:
                left -= min(totals)
        taken, time, rate, cost = choices[own][own_pool]
        left -= cost
        if left < 0:
            self.at_most(taken, 0)
        elif left < rate * min(time, until - first):
            start_from = until - left // rate
            end_by = first + left // rate
            start = rules.starts[own].side
            end, offset = rules.ends[own]
            starts_sooner = self.upper[end] + offset - time < start_from
            ends_later = self.lower[start] + time > end_by
            if starts_sooner and ends_later:
                self.at_most(taken, 0)
            elif ends_later and self.lower[taken]:
                self.at_least(start, start_from)
            elif starts_sooner and self.lower[taken]:
                self.at_most(end, end_by - offset)


def replay_under(given: Constraints, target: int | None, certificate: Json, steps: bytes) -> RuleReplay:
    count = len(given.shop.operations)
    need(count and isinstance(certificate["orders"], bool), "this kind does not apply here")
    cliques = []
    for each in listed(certificate["cliques"]):
        cliques.append(wholes({"clique": each}, "clique", len(each), 0, count - 1))
    formula: Any = RuleFormula(given, target, certificate["orders"], cliques)
    for row in listed(certificate["blends"]):
        first, until, *multipliers = wholes({"blend": row}, "blend", 2 + len(given.resources + given.budgets))
        need(first < until, "a blend's span is empty")
        formula.add_blend(first, until, multipliers)
    return RuleReplay(formula, steps)


def refute_under(given: Constraints, target: int | None, certificate: Json) -> None:
    replay_under(given, target, certificate, inflated_steps(certificate)).refute()


def rule_clauses(shop: Shop, certificate: Json) -> int:
    """A destructive bound. If there is a schedule, some best one ends by the horizon. With a value of at most
    the target it would obey every rule, and the steps show that nothing can."""
    target = whole(certificate, "refuted")
    refute_under(Constraints(shop), target, certificate)
    return target + 1


def rule_clash(shop: Shop, certificate: Json) -> None:
    refute_under(clashing_constraints(shop, certificate), None, certificate)
