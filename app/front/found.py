"""A front as users get it, and as JSON and CSV."""

import csv
import io
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from schedcert.engine.operations.plans import job_order
from schedcert.instances.base import Name, counted
from schedcert.instances.bound import Certificate
from schedcert.instances.rows import schedule_rows, schedule_table
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import Number, text
from schedcert.result import Term
from schedcert.verify.results import FORMAT_VERSION


def _terms_json(terms: tuple[Term, ...]) -> list[dict[str, Any]]:
    return [{"name": term.name, "value": term.value} for term in terms]


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """A verified schedule and its `terms`. It is `efficient` if the bounds show that no schedule beats it."""

    terms: tuple[Term, ...]
    _instance: Workshop
    _schedule: Schedule
    efficient: bool = False

    @property
    def values(self) -> tuple[Number, ...]:
        return tuple(term.value for term in self.terms)

    @property
    def order(self) -> list[Name] | None:
        """The jobs' names, first to last, on a single machine or in a permutation of one factory."""
        shop = self._instance
        if shop.problem == "single":
            jobs = self._schedule.keys[0][self._schedule.start.argsort(kind="stable")]
        elif shop.operations.routing == "permutation" and shop.operations.factory_count == 1:
            jobs = job_order(shop, self._schedule)
        else:
            return None
        return [shop.jobs[job] for job in jobs.tolist()]

    @cached_property
    def schedule(self) -> list[dict[str, Any]]:
        """A dict for each row, in the user's names and units."""
        return schedule_rows(self._instance, self._schedule)

    def __repr__(self) -> str:
        return f"Point{self.values}"


@dataclass(frozen=True, eq=False, repr=False)
class GivenPoint:
    """One of the user's own points, and the verdict on it. An invalid schedule may have no `terms`."""

    terms: tuple[Term, ...]
    verdict: str
    dominated_by: Point | None = None
    violations: tuple[str, ...] = ()
    _schedule: Schedule | None = None

    @property
    def values(self) -> tuple[Number, ...]:
        return tuple(term.value for term in self.terms)

    def __repr__(self) -> str:
        return f"GivenPoint({self.values}, {self.verdict})"


@dataclass(frozen=True, eq=False, repr=False)
class OuterBound:
    """No schedule is `at_most` these values, of which None is no limit."""

    at_most: tuple[Number | None, ...]
    certificate: Certificate
    objective: str | None = None

    def __repr__(self) -> str:
        return f"OuterBound{self.at_most}"


def _bound_json(bound: OuterBound) -> dict[str, Any]:
    fields: dict[str, Any] = {"at_most": bound.at_most}
    if bound.objective:
        fields["objective"] = bound.objective
    return fields | {"certificate": bound.certificate}


class Hypervolume(NamedTuple):
    """That of our points and of the given ones, each as a share of the most that the bounds allow."""

    reference: tuple[Number, ...]
    share: float
    given_share: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class FrontFindings:
    """Points of which none beats another, by rising first objective.

    If it is `complete`, no schedule beats any of them, and every schedule is matched or beaten by one.
    """

    # Its class depends on the input, as with `read`.
    instance: Any
    points: tuple[Point, ...]
    complete: bool
    seed: int
    runtime: float
    interrupted: bool = False
    # What `complete` rests on: "checked", "solver" or None.
    evidence: str | None = None
    objectives: tuple[str, ...] = ()
    bounds: tuple[OuterBound, ...] = ()
    given: tuple[GivenPoint, ...] = ()
    hypervolume: Hypervolume | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        if not self.points:
            return "the instance has no schedule" if self.complete else "no schedule was found, nor ruled out"
        points = counted(len(self.points), "point")
        if self.complete:
            return f"{points}, proven complete"
        return f"{points}, not proven complete: others may exist, and beat these"

    def _given_json(self) -> list[dict[str, Any]]:
        numbers = {point: number for number, point in enumerate(self.points, 1)}
        entries = []
        for given in self.given:
            fields = {
                "verdict": given.verdict,
                "terms": _terms_json(given.terms),
                "dominated_by": given.dominated_by and numbers[given.dominated_by],
                "violations": given.violations,
                "schedule": given._schedule is not None and schedule_table(self.instance, given._schedule),
            }
            entries.append({name: value for name, value in fields.items() if value})
        return entries

    def to_json(self) -> str:
        points = [
            {"terms": _terms_json(point.terms), "schedule": schedule_table(self.instance, point._schedule)}
            for point in self.points
        ]
        bounds = list(map(_bound_json, self.bounds))
        fields: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "objectives": self.objectives,
            "complete": self.complete,
            "evidence": self.evidence,
            "seed": self.seed,
            "runtime": self.runtime,
        }
        shares = self.hypervolume._asdict() if self.hypervolume else {}
        occasional = {
            "interrupted": self.interrupted,
            "notes": self.notes,
            "warnings": self.warnings,
            "hypervolume": {name: value for name, value in shares.items() if value is not None},
            "given": self._given_json(),
        }
        fields |= {name: value for name, value in occasional.items() if value}
        fields |= {"points": points, "bounds": bounds, "instance": self.instance.to_json()}
        return jsontext.dumps(fields) + "\n"

    def _with_verdicts(self, header: list[str], rows: list[list[str]]) -> list[list[str]]:
        """Our points' table, followed by the given points. Each kind is numbered from 1."""
        numbers = {point: str(number) for number, point in enumerate(self.points, 1)}
        table = [[*header, "source", "number", "verdict", "dominated_by"]]
        for point, row in zip(self.points, rows, strict=True):
            table.append([*row, "ours", numbers[point], "", ""])
        for number, given in enumerate(self.given, 1):
            values = list(map(text, given.values))
            blanks = [""] * (len(header) - len(values))
            better = numbers[given.dominated_by] if given.dominated_by else ""
            table.append([*values, *blanks, "given", str(number), given.verdict, better])
        return table

    def to_csv(self) -> str:
        """A row for each point. An order is a JSON list, which no spreadsheet takes for a formula."""
        header = list(self.objectives)
        rows = [list(map(text, point.values)) for point in self.points]
        if self.points and self.points[0].order is not None:
            header.append("order")
            for row, point in zip(rows, self.points, strict=True):
                row.append(jsontext.dumps(point.order, 3))
        out = io.StringIO()
        csv.writer(out).writerows(self._with_verdicts(header, rows) if self.given else [header, *rows])
        return out.getvalue()
