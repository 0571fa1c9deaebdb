"""Each operation's start, choice, length and end, on which all constraints are stated."""

from collections.abc import Collection

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.rules import WHOLE_JOB, Point, Rules
from schedcert.models.constrained.formulation.closed import Folded, Pattern, folded, patterns_of
from schedcert.models.constrained.formulation.modeller import Condition, Interval, Modeller, Range, Term
from schedcert.models.constrained.time_windows import TimeWindows


class ModelVariables:
    """The operations that are `split` into spells of work get patterns that name their pauses.

    Attributes
    ----------
    taken
        By choice, whether it is taken.
    patterns
        By operation. Exactly one of them is taken.
    spans
        By operation, from its start to its end, with its pauses.
    holds
        By operation, from its start until its job leaves the machine. Only blocking makes that longer.
    """

    def __init__(
        self, modeller: Modeller, rules: Rules, windows: TimeWindows, split: Collection[int]
    ) -> None:
        operations = rules.operations
        modeller.check_room(3 * len(operations.pool))
        self.modeller = modeller
        self.rules = rules
        self.operations = operations
        self.windows = windows
        self.job: list[int] = operations.job.tolist()
        self.owner: list[int] = operations.owner.tolist()
        self.pool: list[int] = operations.pool.tolist()
        self.time = [windows.clipped(time) for time in operations.time.tolist()]
        self._first: list[int] = operations.first.tolist()
        self._first_choice: list[int] = operations.first_choice.tolist()
        self._whole_jobs: dict[Point, Term] = {}
        self.starts: list[Term] = []
        self.taken: list[Condition] = []
        self.patterns: list[list[Pattern]] = []
        self.spans: list[Interval] = []
        for operation in range(len(operations)):
            earliest, latest = self.start_window(operation)
            self.starts.append(modeller.integer(earliest, latest, f"start_{self._name(operation)}"))
            self.taken += self._choice_conditions(operation)
            self.patterns.append(self._patterns(operation, by_pauses=operation in split))
            self.spans.append(self._span(operation))
        self.holds = list(self.spans)

    def route(self, job: int) -> range:
        return range(self._first[job], self._first[job + 1])

    def choices(self, operation: int) -> range:
        return range(self._first_choice[operation], self._first_choice[operation + 1])

    def start_window(self, operation: int) -> Range:
        return self.windows.earliest_start[operation], self.windows.latest_start[operation]

    def end(self, operation: int) -> Term:
        return self.spans[operation].end

    def _name(self, operation: int) -> str:
        return f"{self.job[operation] + 1}_{self.operations.step[operation] + 1}"

    def _choice_conditions(self, operation: int) -> list[Condition]:
        choices = self.choices(operation)
        first_of_job = self.route(self.job[operation])[0]
        if len(choices) == 1:
            return [True]
        if self.operations.factory_count > 1 and operation != first_of_job:
            return [self.taken[choice] for choice in self.choices(first_of_job)]
        machines = self.operations.first_machine[self.operations.pool[choices]].tolist()
        taken = [self.modeller.boolean(f"on_{self._name(operation)}_{machine + 1}") for machine in machines]
        self.modeller.require(self.modeller.total(taken) == 1)
        return taken

    def _patterns(self, operation: int, *, by_pauses: bool) -> list[Pattern]:
        unpaused = [
            Pattern(self.taken[choice], choice, self.time[choice]) for choice in self.choices(operation)
        ]
        if self.operations.factory_count > 1:
            # All factories have the same times and hours, so one speaks for all.
            unpaused = [unpaused[0]._replace(is_taken=True)]
        patterns = []
        starts: dict[ClosedTimes, Folded] = {}
        latest_end = self.windows.latest_end[operation]
        for pattern in unpaused:
            times = self.rules.closed[self.pool[pattern.choice]]
            if times is None:
                patterns.append(pattern)
                continue
            if times not in starts:
                starts[times] = folded(
                    self.modeller, times, self.starts[operation], self.start_window(operation)
                )
            patterns += patterns_of(
                self.modeller, times, starts[times], pattern, latest_end, by_pauses=by_pauses
            )
        return patterns

    def _span(self, operation: int) -> Interval:
        patterns = self.patterns[operation]
        start = self.starts[operation]
        latest_end = self.windows.latest_end[operation]
        length = self.modeller.selected(
            [pattern.is_taken for pattern in patterns], [pattern.length for pattern in patterns]
        )
        if isinstance(length, int):
            end = start + length
            self.modeller.require(end <= latest_end)
        else:
            end = self.modeller.integer(self.windows.earliest_end[operation], latest_end)
            self.modeller.require(end == start + length)
        return Interval(("span", operation), start, length, end)

    def moment(self, point: Point) -> Term:
        if point.operation != WHOLE_JOB:
            return self.end(point.operation) if point.is_end else self.starts[point.operation]
        if point not in self._whole_jobs:
            self._whole_jobs[point] = self._first_start_or_last_end(point)
        return self._whole_jobs[point]

    def _first_start_or_last_end(self, point: Point) -> Term:
        modeller = self.modeller
        route = self.route(point.job)
        extreme = modeller.integer(0, self.windows.last)
        for operation, is_extreme in zip(route, modeller.one_of(len(route)), strict=True):
            moment = self.moment(point._replace(operation=operation))
            modeller.require(extreme >= moment if point.is_end else extreme <= moment)
            modeller.require(extreme == moment, is_extreme)
        return extreme
