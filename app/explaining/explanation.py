"""All that is explained of one result. Each part is worked out when it is first asked for."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from schedcert.explaining.bounds.reasons import Reason, Reasons
from schedcert.explaining.comparison import Comparison
from schedcert.explaining.former_modules import stand_in_for_former_modules
from schedcert.explaining.late_jobs import (
    as_saved,
    causes_in_words,
    job_headline,
    job_record,
    late_jobs,
    pieces_in_words,
    tardiness,
)
from schedcert.explaining.waiting.waits import Waits
from schedcert.instances.objectives import WITH_DUE_DATES
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, text

# A pickle names this module before any of those.
stand_in_for_former_modules()

# How much a summary says.
BRIEF_LATE_JOBS = 3
BRIEF_CAUSES = 4
BRIEF_OVERLOADS = 1
MAX_OVERLOADS = 10
NO_SIMPLE_OVERLOAD = (
    "the certificate shows that some job must be late, though none was found to be late even alone, and no "
    "one machine or resource to have too much work by some date"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation:
    """`schedule` and `better` are valid, or None. Sentences begin in lower case, and have no full stop."""

    shop: Workshop
    objective: str
    objective_words: str
    lower_bound: Number
    checked_bound: Number
    schedule: Schedule | None
    better: Schedule | None
    now: Number = 0

    @cached_property
    def waits(self) -> Waits:
        assert self.schedule is not None
        return Waits(self.shop, self.schedule, self.now)

    @cached_property
    def comparison(self) -> Comparison | None:
        if self.better is None:
            return None
        return Comparison(self.waits, Waits(self.shop, self.better, self.now), self.objective)

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self.shop)

    @cached_property
    def _reason(self) -> Reason | None:
        return self._reasons.best(self.objective, Fraction(self.lower_bound)) if self.lower_bound else None

    def of_bound(self) -> str | None:
        """The simple reason, how far it goes, and what does the rest."""
        reason = self._reason
        if reason is None:
            return None
        shown = min(reason.bound, self.lower_bound)
        steps = [f"{reason.words}, so no schedule's {self.objective_words} is below {text(shown)}"]
        if self.checked_bound > reason.bound:
            added = text(self.checked_bound - reason.bound)
            steps.append(f"the certificate adds {added}, to reach {text(self.checked_bound)}")
        if self.lower_bound > max(self.checked_bound, reason.bound):
            steps.append(f"the rest, up to {text(self.lower_bound)}, is a solver's word")
        return "; ".join(steps)

    def of_unavoidable_lateness(self, *, is_brief: bool) -> list[str]:
        """In brief, what `of_bound` has said is not said again."""
        if not self.checked_bound or self.objective not in (*WITH_DUE_DATES, *TIGHT_OBJECTIVES):
            return []
        reasons = self._reasons
        lines = [reasons.late_alone_in_words()] if reasons.late_alone else []
        overloads = reasons.overloads[: BRIEF_OVERLOADS if is_brief else MAX_OVERLOADS]
        lines += [overload.in_words(reasons.wording) for overload in overloads]
        # Where earliness costs too, a bound above 0 does not show that a job is late.
        if not lines and self.objective in WITH_DUE_DATES:
            return [NO_SIMPLE_OVERLOAD]
        said = self._reason.words if is_brief and self._reason else None
        return [line for line in lines if line != said]

    def of_difference(self, *, is_brief: bool) -> list[str]:
        """Why the schedule is worse than the better one."""
        return self.comparison.in_words(is_brief=is_brief) if self.comparison else []

    @cached_property
    def late_jobs(self) -> list[int]:
        """The latest first."""
        if self.schedule is None or not self.shop.job_data.has_due.any():
            return []
        return late_jobs(self.waits)

    def late_records(self) -> list[dict[str, Any]]:
        return [job_record(self.waits, job) for job in self.late_jobs]

    def saved_records(self) -> list[dict[str, Any]]:
        return list(map(as_saved, self.late_records()))

    def pieces_of(self, job: int) -> list[str]:
        return pieces_in_words(self.waits, job)

    def causes_of(self, job: int) -> list[str]:
        return causes_in_words(self.waits, job)

    def of_job(self, job: int) -> str:
        return f"{job_headline(self.waits, job)}: {'; '.join(self.pieces_of(job))}"

    def _of_latest_jobs(self) -> list[str]:
        """Each in brief, without its dates."""
        waits = self.waits
        late_by = tardiness(waits)
        lines = []
        for job in self.late_jobs[:BRIEF_LATE_JOBS]:
            pieces = "; ".join(causes_in_words(waits, job, BRIEF_CAUSES))
            lines.append(f"{waits.wording.job(job)}, by {waits.wording.length(late_by[job])}: {pieces}")
        if (more := len(self.late_jobs) - BRIEF_LATE_JOBS) > 0:
            lines.append(f"and {more:,} more: -o FILE.html explains each")
        return lines

    def labelled(self, *, is_brief: bool) -> list[tuple[str, str]]:
        """Labels and sentences, as a summary has them. No label is wider than that of the lower bound."""
        late = self._of_latest_jobs() if is_brief and self.late_jobs else map(self.of_job, self.late_jobs)
        bound = self.of_bound()
        parts = {
            "why bound": [bound] if bound else [],
            "unavoidable": self.of_unavoidable_lateness(is_brief=is_brief),
            "why worse": self.of_difference(is_brief=is_brief),
            "why late": list(late),
        }
        return [
            ("" if at else label, line) for label, lines in parts.items() for at, line in enumerate(lines)
        ]
