"""Why one valid schedule is worse than another."""

from dataclasses import dataclass
from fractions import Fraction

from schedcert.explaining.bottleneck import IdleSpan, bottleneck_in_words, busiest_station, idle_spans
from schedcert.explaining.critical_path import course_in_words, critical_path, shares_in_words
from schedcert.explaining.late_jobs import late_jobs
from schedcert.explaining.waiting.waits import Waits
from schedcert.explaining.wording import MAX_NAMED_JOBS, in_a_row
from schedcert.instances.base import counted
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.single import TIGHT_OBJECTIVES
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import evaluate

LATE_JOBS = "late jobs"
# How much is listed, in a summary and in full.
BRIEF_LEGS = 4
MAX_LEGS = 40
MAX_COMPARED_JOBS = 8


@dataclass(frozen=True)
class Marks:
    """What a chart points out in one schedule: some operations, and the bottleneck's idle time."""

    legend: str
    operations: list[int]
    idle: list[IdleSpan]


def job_costs(waits: Waits, objective: str) -> list[Fraction]:
    """In the user's units. Where earliness counts too, these are the costs of tardiness alone."""
    goal = waits.shop.goal(objective if objective in OBJECTIVES else "weighted-tardiness")
    factor = waits.table.factor
    costs = []
    for end, due, weight in zip(waits.job_ends, goal.due.tolist(), goal.weights.tolist(), strict=True):
        late_by = max(0, end - due * factor)
        costs.append(goal.unit * weight * (bool(late_by) if goal.counts_jobs else Fraction(late_by, factor)))
    return costs


class Comparison:
    """`given` is the worse schedule."""

    def __init__(self, given: Waits, better: Waits, objective: str) -> None:
        self.given = given
        self.better = better
        self._objective = objective
        self._is_explained = objective in (*OBJECTIVES, *TIGHT_OBJECTIVES)

    def dearer_jobs(self) -> list[tuple[int, Fraction, Fraction]]:
        """The jobs that cost more than in the better schedule, with both costs. The worst comes first."""
        given_costs = job_costs(self.given, self._objective)
        better_costs = job_costs(self.better, self._objective)
        costs = zip(given_costs, better_costs, strict=True)
        dearer = [(job, cost, less) for job, (cost, less) in enumerate(costs) if cost > less]
        if self._objective == "max-tardiness":
            return sorted(dearer, key=lambda each: -each[1])
        return sorted(dearer, key=lambda each: each[2] - each[1])

    def _paths_in_words(self, most_legs: int) -> list[str]:
        lines = []
        for whose, waits in (("its critical path", self.given), ("the better schedule's", self.better)):
            path = critical_path(waits)
            course = course_in_words(waits, path, most_legs)
            lines.append(f"{whose} has {shares_in_words(waits, path)}" + (f": {course}" if course else ""))
        return lines

    def _terms_in_words(self) -> list[str]:
        given = evaluate(self.given.shop, self._objective, self.given.schedule).terms
        better = evaluate(self.better.shop, self._objective, self.better.schedule).terms
        pairs = zip(given, better, strict=True)
        terms = [f"{name} {text(value)} against {text(other)}" for (name, value), (_, other) in pairs]
        return [f"beside the better schedule, it has {in_a_row(terms)}"] if terms else []

    def _jobs_in_words(self, most_jobs: int) -> list[str]:
        lines = []
        if self._objective != "weighted-completion":
            late = len(late_jobs(self.given))
            fewer = len(late_jobs(self.better))
            lines.append(f"it has {counted(late, 'late job')}, against {fewer} in the better schedule")
        if dearer := self.dearer_jobs():
            costs = [
                f"{self.given.wording.job(job)} ({text(cost)} against {text(less)})"
                for job, cost, less in dearer[:most_jobs]
            ]
            if len(dearer) > most_jobs:
                costs.append(counted(len(dearer) - most_jobs, "other"))
            cost = "the cost of tardiness" if self._objective in TIGHT_OBJECTIVES else "the cost"
            lines.append(f"{cost} is higher than in the better schedule for {in_a_row(costs)}")
        return lines

    def in_words(self, *, is_brief: bool) -> list[str]:
        if not self._is_explained:
            return []
        most_jobs = MAX_NAMED_JOBS if is_brief else MAX_COMPARED_JOBS
        if self._objective in TIGHT_OBJECTIVES:
            # The machine may not stand idle then, so there is no word of the bottleneck.
            return [*self._terms_in_words(), *self._jobs_in_words(most_jobs)]
        if self._objective == "makespan":
            lines = self._paths_in_words(BRIEF_LEGS if is_brief else MAX_LEGS)
        else:
            lines = self._jobs_in_words(most_jobs)
        bottleneck = bottleneck_in_words(self.given, self.better)
        return [*lines, bottleneck] if bottleneck else lines

    def marks(self, waits: Waits) -> Marks:
        """For either of the two schedules."""
        if not self._is_explained:
            return Marks("", [], [])
        station = busiest_station(self.given)
        idle = [] if station is None else idle_spans(waits, station)
        if self._objective == "makespan":
            return Marks("critical path", critical_path(waits).operations, idle)
        if self._objective == "weighted-completion":
            legend = "jobs that lose most"
            jobs = {job for job, _, _ in self.dearer_jobs()[:MAX_NAMED_JOBS]}
        else:
            legend = LATE_JOBS
            jobs = set(late_jobs(waits))
        return Marks(legend, [at for at, job in enumerate(waits.table.job) if job in jobs], idle)
