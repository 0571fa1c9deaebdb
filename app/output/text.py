"""Results in words, for a terminal."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import few
from schedcert.numeric.numbers import Number, decimal_places, text
from schedcert.output.changes import change_facts, listed_changes
from schedcert.output.date_words import as_due_date, date_text
from schedcert.output.promise import promise_facts
from schedcert.solving.findings import Findings

EVIDENCE_IN_WORDS = {
    "checked": "checked: its certificate was verified with no solver",
    "cross-checked": "cross-checked: two solvers each proved it",
    "solver": "solver: it rests on one solver's word",
}
MAX_LISTED_ROWS = 60
LATEST_OF_MANY = 10


def harmless(line: str) -> str:
    """Text with its control characters spelt out, so that a name cannot steer the terminal."""
    if line.isprintable():
        return line
    unsafe = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(ascii(char)[1:-1] if unicodedata.category(char) in unsafe else char for char in line)


def figure(value: Number) -> str:
    """A number in full where that is short, and else to ten digits."""
    places = decimal_places(Fraction(value))
    return text(value) if places is not None and places <= 20 else f"about {float(value):.10g}"


def percent(share: float) -> str:
    """Never 0% for a gap that is still open."""
    return f"{share:.2%}" if share == 0 or share >= 1e-3 else f"{100 * share:.2g}%"


def at_most(share: float) -> str:
    """A percentage that is never rounded down."""
    step = 1e-4 if share == 0 or share >= 1e-3 else 10.0 ** (math.floor(math.log10(share)) - 1)
    return percent(math.ceil(share / step - 1e-9) * step)


def _width(cell: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in cell)


def _padded(cell: str, width: int) -> str:
    return cell + " " * (width - _width(cell))


def aligned(rows: Sequence[Sequence[object]]) -> list[str]:
    """Rows as lines, in columns."""
    cells = [[harmless(str(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(_padded, row, widths)).rstrip() for row in cells]


def separated(blocks: list[list[str]]) -> list[str]:
    """The blocks' lines, with an empty one between two blocks."""
    lines: list[str] = []
    for block in filter(None, blocks):
        if lines:
            lines.append("")
        lines += block
    return lines


def instance_in_words(instance: Instance) -> str:
    """Its name, if it has one, and what it is."""
    return ": ".join(filter(None, [instance.name, instance.describe()]))


def verdict_in_words(result: Findings) -> str:
    """What `certify` concludes of the claimed value, and for which routing."""
    return _conclusion(result) + (f" (routing: {result.routing})" if result.routing else "")


def _conclusion(result: Findings) -> str:
    claim = figure(result.claimed_value or 0)
    if result.lower_bound is None:
        return f"impossible: {claim} is claimed, but the instance has no schedule"
    if result.verdict == "impossible":
        return f"impossible: {claim} is below the lower bound {figure(result.lower_bound)}"
    rounded = f", to within {float(result.tolerance):g} of it as a rounded float" if result.tolerance else ""
    if result.verdict == "optimal":
        bound = f" {figure(result.lower_bound)}{rounded}" if rounded else ""
        return f"optimal: {claim} equals the lower bound{bound}, and a verified schedule reaches it"
    distance = f"at most {at_most(result.claimed_gap or 0)} from optimal"
    best = result.objective if result.best_known is None else result.best_known
    if result.verdict == "suboptimal" and best is not None:
        return f"suboptimal: a verified schedule reaches {figure(best)}; {claim} is {distance}"
    if result.claimed_value == result.objective:
        return f"open: {claim} is reached by a valid schedule, none better was found, and it is {distance}"
    return f"open: {claim} is neither refuted nor beaten{rounded}, and is {distance}"


def facts(result: Findings) -> list[tuple[str, str]]:
    """The result's headline, as labels and texts."""
    instance = result.instance
    rows = [("instance", instance_in_words(instance))]
    rows += [("note", note) for note in result.notes]
    if result.verdict is not None:
        rows.append(("verdict", verdict_in_words(result)))
    rows += promise_facts(result)
    rows.append(("status", result.status + (" (interrupted)" if result.interrupted else "")))
    rows += change_facts(result)
    if result.status == "unknown" and instance.unconstrained is not instance:
        rows.append(("", "no schedule was found, and no proof that there is none"))
    if unread := instance.provenance.unread:
        rows.append(("", f"for the problem as read, which does not hold {few(unread)}"))
    if result.reason is not None:
        rows += [("" if at else "because", line) for at, line in enumerate(result.reason.split("\n"))]
    rows += [("violation", violation) for violation in result.violations]
    if result.objective is not None:
        rows.append(("objective", f"{figure(result.objective)} ({result._objective_words})"))
    for term in result.terms:
        low = "" if term.lower_bound is None else f" (lower bound {figure(term.lower_bound)})"
        rows.append(("", f"{term.name}: {figure(term.value)}{low}"))
    if result.jobs:
        late_count = sum(job["lateness"] > 0 for job in result.jobs)
        rows.append(("late", f"{late_count:,} of {counted(len(result.jobs), 'job')} with a due date"))
    if result.lower_bound is not None and result.status != "invalid":
        rows.append(("lower bound", f"{figure(result.lower_bound)} ({result.bound_source})"))
        rows.append(("evidence", EVIDENCE_IN_WORDS[result.evidence]))
        if result.checked_bound is not None and result.evidence != "checked":
            rows.append(("checked bound", figure(result.checked_bound)))
    if result.gap is not None:
        over = f" ({at_most(result.deviation)} over the bound)" if result.deviation else ""
        rows.append(("gap", at_most(result.gap) + over))
    if explanation := result._quick_explanation:
        rows += explanation.labelled(is_brief=True)
    rows.append(("method", f"{result.method}, seed {result.seed}, {result.runtime:.2f} s"))
    return rows


def summary(result: Findings) -> list[str]:
    return aligned(facts(result))


def bound_lines(result: Findings) -> list[str]:
    """The bounds side by side, the best one first."""
    rows = [
        (figure(each.value), each.evidence, f"{each.seconds:.2f} s", each.source) for each in result.bounds
    ]
    return aligned([("bound", "evidence", "after", "source"), *rows]) if rows else []


def _record_lines(rows: list[dict[str, Any]]) -> list[str]:
    cells = [
        [date_text(cell) if name.endswith("_at") else cell for name, cell in row.items()] for row in rows
    ]
    return aligned([list(rows[0]), *cells]) if rows else []


def schedule_lines(result: Findings) -> list[str]:
    """The schedule, if it is short enough to read on a terminal."""
    count = 0 if result._schedule is None else len(result._schedule)
    if count > MAX_LISTED_ROWS:
        return [f"The schedule has {count:,} rows: -o FILE saves it, and --json prints it."]
    return _record_lines(result.schedule)


def change_lines(result: Findings) -> list[str]:
    """What a new plan changes in the previous one, as far as that fits on a terminal."""
    listed = listed_changes(result)
    more = len(result.changes or ()) - len(listed)
    rest = [f"{counted(more, 'change')} not listed here: a workbook or JSON result has all."] if more else []
    return _record_lines(listed) + rest


def dated_jobs(result: Findings) -> list[dict[str, Any]]:
    """The result's `jobs`, the latest first and then those that are on time.

    Each has the dates of its end and of its last working moment that is not late.
    """
    jobs = sorted(result.jobs, key=lambda job: -max(job["lateness"], 0))
    timeline = result.instance.timeline
    if timeline is None or timeline.origin is None:
        return jobs
    moment = partial(timeline.moment, is_end=True)
    return [row | {"end_at": moment(row["end"]), "due_at": as_due_date(moment(row["due"]))} for row in jobs]


def late_mark(job: Mapping[str, Any]) -> str:
    return "LATE" if job["lateness"] > 0 else ""


def job_lines(result: Findings) -> list[str]:
    """Each job's end and lateness, the late ones first. Of too many to read, only the latest."""
    jobs = dated_jobs(result)
    if len(result.instance.labels[0]) > MAX_LISTED_ROWS:
        jobs = [job for job in jobs[:LATEST_OF_MANY] if job["lateness"] > 0]
    return _record_lines([job | {"": late_mark(job)} for job in jobs])
