"""What a new plan changes in the previous one, for a terminal and for a workbook."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from schedcert.instances.base import counted
from schedcert.instances.workshop import Workshop
from schedcert.solving.findings import Findings

Sheet = tuple[list[str], list[Sequence[Any]]]
MAX_LISTED_CHANGES = 40
_WORDS = {
    "machine": "on another machine",
    "mode": "in another mode",
    "turn": "with another turn",
    "time": "only at another time",
    "end": "with only another end",
    "added": "added",
    "dropped": "dropped",
}


def change_facts(result: Findings) -> list[tuple[str, str]]:
    if result.now is None or not isinstance(result.instance, Workshop):
        return []
    now = result.instance.naming.moment(Fraction(result.now))
    rows = [("given", f"the past up to {now}: the status and the bound hold for plans that keep it")]
    if result.changes is None:
        return rows
    counts = Counter(row["change"] for row in result.changes)
    parts = [f"{counts[change]:,} {words}" for change, words in _WORDS.items() if counts[change]]
    total = counted(len(result.changes), "operation")
    return [*rows, ("changes", f"{total}: {', '.join(parts)}" if parts else "none: nothing moves")]


def _in_brief(row: dict[str, Any]) -> dict[str, Any]:
    """With its start as it was and is, or its end if only that has changed."""
    suffix = "_at" if "start_at" in row else ""
    time = ("end" if row["change"] == "end" else "start") + suffix
    brief = {name: cell for name, cell in row.items() if "start" not in name and "end" not in name}
    brief |= {f"was{suffix}": row[f"previous_{time}"], f"is{suffix}": row[time]}
    return {name: "-" if cell is None and not name.endswith("_at") else cell for name, cell in brief.items()}


def listed_changes(result: Findings) -> list[dict[str, Any]]:
    """Those for a terminal. Of too many, the first that are more than a shift in time."""
    rows = result.changes or []
    if len(rows) > MAX_LISTED_CHANGES:
        rows = [row for row in rows if row["change"] != "time"][:MAX_LISTED_CHANGES]
    return list(map(_in_brief, rows))


def with_changes_sheet(sheets: dict[str, Sheet], changes: Sequence[dict[str, Any]]) -> dict[str, Sheet]:
    """It follows the summary, and gives way to a machine of its name."""

    def cell(name: str, value: Any) -> Any:
        return datetime.fromisoformat(value) if value and name.endswith("_at") else value

    header = list(changes[0]) if changes else ["job", "change"]
    rows: list[Sequence[Any]] = [[cell(name, value) for name, value in row.items()] for row in changes]
    title = "changes of the plan" if "changes" in map(str.casefold, sheets) else "changes"
    listed = list(sheets.items())
    return dict([*listed[:2], (title, (header, rows)), *listed[2:]])
