"""The verdicts of an audit, and the forms in which they are shown and saved."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import check_writable, write_text
from schedcert.formats.grids.sheet_writing import write_table
from schedcert.formats.tables.claims.reading import Claim
from schedcert.instances.base import counted
from schedcert.instances.errors import located, unknown
from schedcert.instances.files import PathLike
from schedcert.numeric import jsontext
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import Number, decimal_places, plain
from schedcert.output.report_tables import ReportColumn, ReportTable, share, value
from schedcert.result import Result
from schedcert.verify.gap import deviation, gap, rounding_of, tolerant_verdict, verdict
from schedcert.version import VERSION

FORMAT_VERSION = 1
VERDICTS = ("impossible", "optimal", "suboptimal", "open", "missing")
UNJUDGED = "unjudged"
EXTENSIONS = (".json", ".csv", ".xlsx", ".tex", ".html")
_COLUMNS = (
    ReportColumn("instance", "instance"),
    ReportColumn("method", "method"),
    ReportColumn("value", "value", value),
    ReportColumn("verdict", "verdict"),
    ReportColumn("problem", "problem"),
    ReportColumn("objective_name", "objective"),
    ReportColumn("lower_bound", "bound", value),
    ReportColumn("best_known", "best known", value),
    ReportColumn("gap", "gap", share),
    ReportColumn("evidence", "evidence"),
    ReportColumn("routing", "routing"),
    ReportColumn("order_value", "its order", value),
    ReportColumn("note", "note"),
)
# These are shown only where some claim has one.
_OCCASIONAL = ("problem", "routing", "order_value")


@dataclass(frozen=True)
class Verdict:
    """A claim, judged. `evidence` is what the verdict rests on, and `gap` how far from optimal it can be."""

    instance: str
    method: str
    value: Number
    verdict: str
    objective_name: str | None = None
    lower_bound: Number | None = None
    checked_bound: Number | None = None
    best_known: Number | None = None
    gap: float | None = None
    deviation: float | None = None
    evidence: str | None = None
    bound_source: str | None = None
    note: str = ""
    # A shop's routing, for which the verdict holds.
    routing: str | None = None
    # What became of a job order in the table, as `OrderCheck` has it, and that order's value.
    order: str | None = None
    order_value: Number | None = None
    # The rules that the table adds to the instance, such as "no-wait" or "2 factories".
    problem: str | None = None

    @property
    def is_refuted(self) -> bool:
        return self.verdict == "impossible" or self.order == "contradicts"

    def noting(self, note: str) -> "Verdict":
        return replace(self, note="; ".join(filter(None, [note, self.note])))

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, each in vars(self).items():
            is_exact = isinstance(each, Fraction)
            fields |= (
                number_fields(name, each, round_down=name.endswith("bound")) if is_exact else {name: each}
            )
        return fields


def missing(claim: Claim, reason: str) -> Verdict:
    return Verdict(claim.instance, claim.method, plain(claim.value), "missing", note=reason)


def unjudged(claim: Claim, reason: str) -> Verdict:
    return Verdict(
        claim.instance,
        claim.method,
        plain(claim.value),
        UNJUDGED,
        objective_name=" or ".join(claim.subject.objectives) or None,
        note=reason,
        problem=claim.subject.problem or None,
    )


def _rounding_note(claimed: Fraction, bound: Number) -> str:
    places = decimal_places(claimed)
    is_near = places is not None and bound - claimed <= Fraction(1, 2 * 10**places)
    return "the bound rounds to this value" if is_near else ""


def judged(claim: Claim, result: Result) -> Verdict:
    bound = result.lower_bound
    best = result.objective
    allowed = result.instance.tolerance
    found, tolerance = tolerant_verdict(claim.value, rounding_of(claim.value), bound, best, allowed)
    figures: dict[str, Any] = {"evidence": result.evidence, "routing": result.routing}
    figures["problem"] = claim.subject.problem or None
    if bound is None:
        figures["note"] = "the instance has no schedule"
    elif found == "impossible":
        figures["note"] = _rounding_note(claim.value, bound)
        if verdict(claim.value, result.checked_bound, best, tolerance) == found:
            figures["evidence"] = "checked"
    else:
        # Within the tolerance, a claim may lie a hair below the bound.
        claimed = max(claim.value, bound)
        over = deviation(claimed, bound)
        figures |= {"gap": float(gap(claimed, bound)), "deviation": None if over is None else float(over)}
        if best is not None and claim.value < best * (1 - tolerance):
            figures["note"] = "better than any schedule that was found here"
    if tolerance:
        figures["note"] = f"to within {float(tolerance):g} of the value, as a rounded float"
    heading = claim.instance, claim.method, plain(claim.value), found, result.objective_name
    return Verdict(*heading, bound, result.checked_bound, best, bound_source=result.bound_source, **figures)


def check_audit_path(path: PathLike) -> None:
    """Refuse, before any work is done, a file that `Audit.save` could not write."""
    if Path(path).suffix.lower() not in EXTENSIONS:
        with located(path):
            raise unknown("extension", Path(path).suffix, EXTENSIONS)
    check_writable(path)


@dataclass(frozen=True, repr=False)
class Audit:
    """A verdict for each claim, in the order of the table. After Ctrl-C, only for those that were reached."""

    claims: tuple[Verdict, ...]
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    # How the table was read.
    notes: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """By verdict. "unjudged" is there only if some claim is."""
        found = Counter(claim.verdict for claim in self.claims)
        return {name: found[name] for name in (*VERDICTS, *found)}

    @property
    def refuted(self) -> int:
        """How many claims are impossible, or contradicted by their own job order."""
        return sum(claim.is_refuted for claim in self.claims)

    @property
    def unjudged(self) -> int:
        """How many claims got no verdict, or have an order that could not be read."""
        return sum(claim.verdict in ("missing", UNJUDGED) or claim.order == "unread" for claim in self.claims)

    def _table(self) -> ReportTable:
        columns = [
            column
            for column in _COLUMNS
            if column.key not in _OCCASIONAL
            or any(getattr(each, column.key) is not None for each in self.claims)
        ]
        # The last line names the objective, where one holds for all.
        objectives = {claim.objective_name for claim in self.claims} - {None}
        if not objectives or (len(objectives) == 1 and UNJUDGED not in self.counts):
            columns = [column for column in columns if column.key != "objective_name"]
        rows = [[getattr(claim, column.key) for column in columns] for claim in self.claims]
        verdict_column = [column.key for column in columns].index("verdict")
        impossible = [at for at, claim in enumerate(self.claims) if claim.verdict == "impossible"]
        return ReportTable(columns, rows, {(at, verdict_column) for at in impossible})

    def _page(self) -> str:
        from schedcert.output.pages import render_page

        return render_page(
            "audit.html.j2", "schedcert.audit", audit=self, table=self._table(), total=self._total()
        )

    def to_json(self) -> str:
        fields = {"format_version": FORMAT_VERSION, "schedcert_version": VERSION, "counts": self.counts}
        fields |= {
            name: each for name in ("interrupted", "notes", "warnings") if (each := getattr(self, name))
        }
        return jsontext.dumps({**fields, "claims": [claim.fields() for claim in self.claims]}) + "\n"

    def save(self, path: PathLike) -> None:
        """Write it atomically, in the form that the extension names: .json, .csv, .xlsx, .tex or .html."""
        check_audit_path(path)
        suffix = Path(path).suffix.lower()
        texts = {".json": self.to_json, ".tex": lambda: self._table().latex(), ".html": self._page}
        if suffix in texts:
            write_text(path, texts[suffix]())
        else:
            header = list(Verdict.__annotations__)
            rows = [[fields[name] for name in header] for fields in map(Verdict.fields, self.claims)]
            write_table(path, header, rows, title="audit")

    def _total(self) -> str:
        tally = ", ".join(f"{count} {name}" for name, count in self.counts.items() if count)
        judged = [claim for claim in self.claims if claim.verdict != UNJUDGED]
        objectives = sorted({claim.objective_name for claim in judged if claim.objective_name})
        read_as = f" of {' or '.join(objectives)}" if objectives and len(judged) == len(self.claims) else ""
        ending = ", before the interruption" if self.interrupted else ""
        if contradicted := sum(claim.order == "contradicts" for claim in self.claims):
            tally += f"; {contradicted} contradicted by the job order given"
        return f"{counted(len(self.claims), 'claim')}{read_as}{ending}: {tally or 'none'}"

    def __str__(self) -> str:
        return "\n".join(
            [*self._table().lines(), "", *(f"note: {note}" for note in self.notes), self._total()]
        )

    def __repr__(self) -> str:
        return f"Audit({', '.join(f'{name}={count}' for name, count in self.counts.items())})"
