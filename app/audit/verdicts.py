"""The verdicts of an audit, and the forms in which they are shown and saved."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from schedcert.formats.atomic_writes import check_writable, write_text
from schedcert.formats.grids.sheet_writing import write_table
from schedcert.formats.tables.claims import Claim
from schedcert.instances.base import counted
from schedcert.instances.errors import located, unknown
from schedcert.instances.files import PathLike
from schedcert.numeric import jsontext
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import Number, decimal_places, plain
from schedcert.output.report_tables import Column, Table, share, value
from schedcert.result import Result
from schedcert.verify.gap import deviation, gap, rounding_of, tolerant_verdict, verdict
from schedcert.version import VERSION

FORMAT_VERSION = 1
VERDICTS = ("impossible", "optimal", "suboptimal", "open", "missing")
EXTENSIONS = (".json", ".csv", ".xlsx", ".tex")
_COLUMNS = (
    Column("instance", "instance"),
    Column("method", "method"),
    Column("value", "value", value),
    Column("verdict", "verdict"),
    Column("lower_bound", "bound", value),
    Column("best_known", "best known", value),
    Column("gap", "gap", share),
    Column("evidence", "evidence"),
    Column("note", "note"),
)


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


def _rounding_note(claimed: Fraction, bound: Number) -> str:
    places = decimal_places(claimed)
    is_near = places is not None and bound - claimed <= Fraction(1, 2 * 10**places)
    return "the bound rounds to this value" if is_near else ""


def judged(claim: Claim, result: Result) -> Verdict:
    bound, best, allowed = result.lower_bound, result.objective, result.instance.tolerance
    found, tolerance = tolerant_verdict(claim.value, rounding_of(claim.value), bound, best, allowed)
    figures: dict[str, Any] = {"evidence": result.evidence}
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

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(claim.verdict for claim in self.claims)
        return {name: found[name] for name in VERDICTS}

    def _table(self) -> Table:
        rows = [[getattr(claim, column.key) for column in _COLUMNS] for claim in self.claims]
        return Table(_COLUMNS, rows, {(at, 3) for at, row in enumerate(rows) if row[3] == "impossible"})

    def to_json(self) -> str:
        fields = {"format_version": FORMAT_VERSION, "schedcert_version": VERSION, "counts": self.counts}
        fields |= {name: each for name in ("interrupted", "warnings") if (each := getattr(self, name))}
        return jsontext.dumps({**fields, "claims": [claim.fields() for claim in self.claims]}) + "\n"

    def save(self, path: PathLike) -> None:
        """Write it atomically, in the form that the extension names: .json, .csv, .xlsx or .tex."""
        check_audit_path(path)
        suffix = Path(path).suffix.lower()
        if suffix in (".json", ".tex"):
            write_text(path, self.to_json() if suffix == ".json" else self._table().latex())
        else:
            header = list(Verdict.__annotations__)
            rows = [[fields[name] for name in header] for fields in map(Verdict.fields, self.claims)]
            write_table(path, header, rows, title="audit")

    def __str__(self) -> str:
        tally = ", ".join(f"{count} {name}" for name, count in self.counts.items() if count)
        objectives = sorted({claim.objective_name for claim in self.claims if claim.objective_name})
        read_as = f" of {' or '.join(objectives)}" if objectives else ""
        ending = ", before the interruption" if self.interrupted else ""
        total = f"{counted(len(self.claims), 'claim')}{read_as}{ending}: {tally or 'none'}"
        return "\n".join([*self._table().lines(), "", total])

    def __repr__(self) -> str:
        return f"Audit({', '.join(f'{name}={count}' for name, count in self.counts.items())})"
