"""What a call found, as data. `Result` adds the ways to show and save it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from schedcert.explaining.sizes import is_quickly_explained
from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate
from schedcert.instances.files import PathLike
from schedcert.instances.rows import schedule_rows, schedule_table
from schedcert.instances.saved_form import saved_json
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric import jsontext
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import Number
from schedcert.solving.board import Step
from schedcert.solving.routings import routing_of
from schedcert.verify.folder_names import with_relative_folder
from schedcert.verify.gap import deviation, gap
from schedcert.verify.operations.lateness import job_columns, job_rows
from schedcert.verify.results import FORMAT_VERSION
from schedcert.version import VERSION

if TYPE_CHECKING:
    from schedcert.explaining.explanation import Explanation


@dataclass(frozen=True)
class Term:
    """One part of an objective. Under `lex` it has bounds of its own."""

    name: str
    value: Number
    lower_bound: Number | None = None
    checked_bound: Number | None = None


@dataclass(frozen=True)
class ListedBound:
    """The best bound from one source, and how many seconds into the call it came."""

    source: str
    value: Number
    evidence: str
    seconds: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Findings:
    """Numbers are exact and in the user's units: an int, or a fraction that prints as a decimal."""

    instance: Instance
    status: str
    objective_name: str
    objective: Number | None = None
    lower_bound: Number | None = None
    checked_bound: Number | None = None
    bound_source: str
    evidence: str
    certificate: Certificate
    method: str
    seed: int
    runtime: float
    terms: tuple[Term, ...] = ()
    bounds: tuple[ListedBound, ...] = ()
    history: tuple[Step, ...] = ()
    violations: tuple[str, ...] = ()
    # Why an infeasible instance has no schedule.
    reason: str | None = None
    # `certify`: the value that was judged, and the value of a better schedule than the user's.
    verdict: str | None = None
    claimed_value: Number | None = None
    best_known: Number | None = None
    # The share of a claimed value that the verdict puts down to its rounding.
    tolerance: Number = 0
    # Replanning: the moment up to which the past is fixed, and what differs from the previous plan.
    now: Number | None = None
    changes: list[dict[str, Any]] | None = None
    # With `promise=`, the objective is the end of one job. docs/promising.md lists the keys.
    promise: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    _schedule: Schedule | None = None
    _best_schedule: Schedule | None = None
    _violating_rows: frozenset[int] = field(default_factory=frozenset)

    @cached_property
    def schedule(self) -> list[dict[str, Any]]:
        """A dict for each row, in the user's names and units."""
        return [] if self._schedule is None else schedule_rows(self.instance, self._schedule)

    @cached_property
    def jobs(self) -> list[dict[str, Any]]:
        """The end and the lateness of each job that has a due date."""
        if self._schedule is None or self.violations:
            return []
        return job_rows(self.instance, self._schedule)

    @cached_property
    def why_late(self) -> list[dict[str, Any]]:
        """For each late job, the latest first: the pieces of the time from its release to its end."""
        return self._explanation.late_records() if self._explanation else []

    @cached_property
    def _explanation(self) -> "Explanation | None":
        if not isinstance(self.instance, Workshop) or self.status in ("invalid", "infeasible"):
            return None
        from schedcert.explaining.explanation import Explanation

        return Explanation(
            shop=self.instance,
            objective=self.objective_name,
            objective_words=self._objective_words,
            lower_bound=self.lower_bound or 0,
            checked_bound=self.checked_bound or 0,
            schedule=self._schedule,
            better=self._best_schedule,
            now=self.now or 0,
        )

    @property
    def _quick_explanation(self) -> "Explanation | None":
        """What is shown and saved unasked. On a huge instance it would cost too much of the time limit."""
        return self._explanation if is_quickly_explained(self.instance) else None

    @property
    def _objective_words(self) -> str:
        """What the objective is called where a person reads it."""
        return self.objective_name if self.promise is None else f"end of job {self.promise['job']}"

    @property
    def routing(self) -> str | None:
        """A shop's: the one that the bounds and the verdict hold for."""
        return routing_of(self.instance)

    @property
    def gap(self) -> float | None:
        """(objective - lower bound) / objective."""
        if self.status == "invalid" or self.objective is None or self.lower_bound is None:
            return None
        return float(gap(self.objective, self.lower_bound))

    @property
    def deviation(self) -> float | None:
        """(objective - lower bound) / lower bound, as the literature reports it."""
        if self.status == "invalid" or self.objective is None or self.lower_bound is None:
            return None
        share = deviation(self.objective, self.lower_bound)
        return None if share is None else float(share)

    @property
    def claimed_gap(self) -> float | None:
        """How far from optimal the claimed value can be at most."""
        if self.claimed_value is None or self.lower_bound is None or self.verdict == "impossible":
            return None
        return float(gap(max(self.claimed_value, self.lower_bound), self.lower_bound))

    def to_json(self) -> str:
        """The result as JSON text for `schedcert verify`. It stands alone, but for a long proof's folder."""
        return self._json_for(None)

    def _json_for(self, file: PathLike | None) -> str:
        """A proof's folder is named relative to the file or, with none, to the working folder."""
        certificate = with_relative_folder(self.certificate, file)
        return jsontext.dumps(self._fields() | {"certificate": certificate}) + "\n"

    def __getstate__(self) -> dict[str, Any]:
        return _without_explanation(vars(self))

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        vars(self).update(_without_explanation(state))

    def __repr__(self) -> str:
        figures = f"objective={self.objective}, lower_bound={self.lower_bound}"
        return f"Result(status={self.status!r}, {figures}, evidence={self.evidence!r})"

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "schedcert_version": VERSION,
            "status": self.status,
            "objective_name": self.objective_name,
            **number_fields("objective", self.objective),
            **_bound_fields(self),
            "gap": self.gap,
            "tolerance": self.tolerance,
            "bound_source": self.bound_source,
            "evidence": self.evidence,
            "method": self.method,
            "seed": self.seed,
            "runtime": self.runtime,
        }
        if self.verdict is not None:
            fields["verdict"] = self.verdict
            fields |= number_fields("claimed_value", self.claimed_value)
            fields["claimed_gap"] = self.claimed_gap
            if self.routing:
                fields["routing"] = self.routing
        occasional = {
            "interrupted": self.interrupted,
            "reason": self.reason,
            "violations": self.violations,
            "notes": self.notes,
            "warnings": self.warnings,
            "terms": [_term_fields(term) for term in self.terms],
        }
        fields |= {name: value for name, value in occasional.items() if value}
        if self.now is not None:
            fields["now"] = self.now
        if self.changes is not None:
            fields["changes"] = self.changes
        if self.promise is not None:
            fields["promise"] = self.promise
        fields["bounds"] = [
            {**vars(bound), **number_fields("value", bound.value, round_down=True)} for bound in self.bounds
        ]
        if self._schedule and not self.violations:
            jobs = job_columns(self.instance, self._schedule)
            if jobs:
                fields["jobs"] = jsontext.Table(jobs)
            if jobs and (explanation := self._quick_explanation) and explanation.late_jobs:
                fields["why_late"] = explanation.saved_records()
        fields["schedule"] = [] if self._schedule is None else schedule_table(self.instance, self._schedule)
        if self._best_schedule is not None:
            fields |= number_fields("best_known", self.best_known)
            fields["best_schedule"] = schedule_table(self.instance, self._best_schedule)
        history = [asdict(step) for step in self.history]
        return fields | {"history": history, "instance": saved_json(self.instance)}


def _without_explanation(state: Mapping[str, Any]) -> dict[str, Any]:
    """It is worked out again after unpickling, since its classes differ from release to release."""
    return {name: value for name, value in state.items() if name != "_explanation"}


def _bound_fields(holder: Findings | Term) -> dict[str, Any]:
    return {
        **number_fields("lower_bound", holder.lower_bound, round_down=True),
        **number_fields("checked_bound", holder.checked_bound, round_down=True),
    }


def _term_fields(term: Term) -> Mapping[str, Any]:
    bounds = {} if term.lower_bound is None else _bound_fields(term)
    return {"name": term.name, **number_fields("value", term.value), **bounds}
