"""What `certify_many` returns."""

from collections.abc import Callable
from statistics import fmean
from typing import Any

from schedcert.instances.base import Instance, counted
from schedcert.instances.files import PathLike
from schedcert.output.saving import checked_extension
from schedcert.output.text import aligned, at_most, harmless, percent
from schedcert.result import Result

# A schedule's result, or why it has none.
ResultOrError = Result | str
# Of one policy, by the position of each instance that was done.
PolicyResults = dict[int, ResultOrError]

_FIELDS = (
    "status",
    "objective",
    "lower_bound",
    "checked_bound",
    "best_known",
    "gap",
    "deviation",
    "evidence",
)
_MOST_WARNINGS = 5


def _valid(outcomes: PolicyResults) -> list[Result]:
    return [each for each in outcomes.values() if isinstance(each, Result) and each.status != "invalid"]


def _invalid_count(outcomes: PolicyResults) -> int:
    return len(outcomes) - len(_valid(outcomes))


def _proven_count(outcomes: PolicyResults) -> int:
    return sum(result.status == "optimal" for result in _valid(outcomes))


def _mean_of_valid(outcomes: PolicyResults, field: str) -> float | None:
    values = [getattr(result, field) for result in _valid(outcomes)]
    return fmean(values) if values and None not in values else None


def _mean(outcomes: PolicyResults, field: str) -> float | None:
    return None if _invalid_count(outcomes) else _mean_of_valid(outcomes, field)


def _fault(outcome: ResultOrError) -> str | None:
    return outcome if isinstance(outcome, str) else next(iter(outcome.violations), None)


class Gaps:
    """Each attribute is a dict by policy if `certify_many` was given such a dict."""

    def __init__(
        self,
        instances: list[Instance],
        objective: str,
        outcomes: dict[Any, PolicyResults],
        *,
        is_by_policy: bool,
    ) -> None:
        self._instances = instances
        self._objective = objective
        self._outcomes = outcomes
        self._is_by_policy = is_by_policy

    def _by_policy(self, figure: Callable[[PolicyResults], Any]) -> Any:
        figures = {name: figure(outcomes) for name, outcomes in self._outcomes.items()}
        return figures if self._is_by_policy else next(iter(figures.values()))

    @property
    def results(self) -> Any:
        """A `Result` for each instance, or None where there is an error or Ctrl-C came first."""

        def results(outcomes: PolicyResults) -> list[Result | None]:
            found = map(outcomes.get, range(len(self._instances)))
            return [each if isinstance(each, Result) else None for each in found]

        return self._by_policy(results)

    @property
    def errors(self) -> Any:
        """By the position of its instance, why a schedule has no result."""
        return self._by_policy(lambda own: {at: each for at, each in own.items() if isinstance(each, str)})

    @property
    def mean_gap(self) -> Any:
        """None if any schedule is `invalid`, since a mean of the others would flatter the policy."""
        return self._by_policy(lambda outcomes: _mean(outcomes, "gap"))

    @property
    def mean_deviation(self) -> Any:
        """As `mean_gap`, and also None if some value lies above a bound of 0."""
        return self._by_policy(lambda outcomes: _mean(outcomes, "deviation"))

    @property
    def proven(self) -> Any:
        """How many schedules are proven optimal."""
        return self._by_policy(_proven_count)

    @property
    def invalid(self) -> Any:
        """How many schedules break a rule or have an error."""
        return self._by_policy(_invalid_count)

    def save(self, path: PathLike) -> None:
        """Write a row for each instance and policy, atomically, as .csv, .tsv or .xlsx."""
        from schedcert.formats.grids.sheet_writing import write_table

        checked_extension(path, (".csv", ".tsv", ".xlsx"))
        rows = []
        for name, outcomes in self._outcomes.items():
            for position, outcome in outcomes.items():
                is_error = isinstance(outcome, str)
                figures = {"status": "error"} if is_error else {key: getattr(outcome, key) for key in _FIELDS}
                warnings = "" if isinstance(outcome, str) else "; ".join(outcome.warnings)
                place = (position, self._instances[position].name, str(name))
                rows.append([*place, *map(figures.get, _FIELDS), _fault(outcome), warnings])
        write_table(path, ("instance", "name", "policy", *_FIELDS, "fault", "warnings"), rows, title="gaps")

    def _table(self) -> list[str]:
        rows: list[tuple[object, ...]] = [("policy", "mean gap", "mean deviation", "proven", "invalid")]
        for name, outcomes in self._outcomes.items():
            invalid = _invalid_count(outcomes)
            mark = "*" if invalid else ""
            gap = _mean_of_valid(outcomes, "gap")
            deviation = _mean_of_valid(outcomes, "deviation")
            gap_text = "-" if gap is None else at_most(gap) + mark
            deviation_text = "-" if deviation is None else percent(deviation) + mark
            rows.append((name, gap_text, deviation_text, _proven_count(outcomes), invalid))
        return aligned(rows)

    def _heading(self) -> str:
        count = len(next(iter(self._outcomes.values())))
        heading = f"{counted(len(self._instances), 'instance')}, {self._objective}"
        if count < len(self._instances):
            heading = f"interrupted after {count} of {heading}"
        bounded = {
            at: each
            for outcomes in self._outcomes.values()
            for at, each in outcomes.items()
            if isinstance(each, Result) and each.status != "invalid"
        }
        solved = sum(each.lower_bound in (each.objective, each.best_known) for each in bounded.values())
        unchecked = sum(each.evidence != "checked" for each in bounded.values())
        heading += f": the bound is the optimum on {solved}"
        return heading + (f", and rests on a solver's word on {unchecked}" if unchecked else "")

    def _remarks(self) -> list[str]:
        remarks = []
        warned: dict[str, set[int]] = {}
        for name, outcomes in self._outcomes.items():
            faults = [(at, fault) for at, each in outcomes.items() if (fault := _fault(each))]
            if faults:
                at, fault = faults[0]
                left_out = f"{counted(len(faults), 'invalid schedule')} left out"
                remarks.append(f"* {name}: {left_out}. The first, of instances[{at}]: {fault}")
            for at, each in outcomes.items():
                for warning in () if isinstance(each, str) else each.warnings:
                    warned.setdefault(warning, set()).add(at)
        warnings = [f"warning, on {counted(len(own), 'instance')}: {words}" for words, own in warned.items()]
        if len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS:] = ["the results hold further warnings"]
        return [harmless(remark) for remark in (*remarks, *warnings)]

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *self._table(), *self._remarks()])
