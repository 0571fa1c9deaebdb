"""The changes of a new plan, as the rows that a result lists."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from schedcert.formats.previous_plan import PlannedRow
from schedcert.instances.constraints.naming import Work
from schedcert.instances.rows import schedule_rows
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import plain
from schedcert.replanning.changes import changes_in, works_of
from schedcert.replanning.situation import Situation


class _Side(NamedTuple):
    """An operation in the previous plan or in the new one. All is None in a plan that lacks it."""

    machine: Any = None
    start: Fraction | None = None
    end: Fraction | None = None


def _label(name: str | None) -> Any:
    """A name from the previous plan's text, as a number if it is one."""
    return int(name) if name and name.isdecimal() and name == str(int(name)) else name


def _previous(row: PlannedRow) -> _Side:
    return _Side(_label(row.machine), row.start, row.end)


def _row(shop: Workshop, job: Any, step: Any, change: str, old: _Side, new: _Side) -> dict[str, Any]:
    row = {"job": job}
    if len(shop.key_fields) > 1:
        row["stage" if isinstance(shop, ShopInstance) else "step"] = step
    row["change"] = change
    timeline = shop.timeline
    for prefix, side in (("previous_", old), ("", new)):
        if shop.has_machines:
            row[prefix + shop.machine_field] = side.machine
        for name, time in (("start", side.start), ("end", side.end)):
            row[prefix + name] = None if time is None else plain(time)
            if timeline and timeline.origin:
                moment = None if time is None else timeline.moment(time, is_end=time != side.start)
                row[f"{prefix}{name}_at"] = moment and moment.isoformat()
    return row


def change_rows(situation: Situation, schedule: Schedule) -> Iterator[dict[str, Any]]:
    """In order of start, and last those that are dropped. The schedule must name its machines."""
    shop = situation.instance
    previous = situation.previous
    assert previous is not None
    changed = changes_in(situation, schedule).changed
    rows: dict[Work, dict[str, Any]] = dict(
        zip(works_of(schedule), schedule_rows(shop, schedule), strict=True)
    )
    for work in sorted(rows, key=lambda work: (rows[work]["start"], work)):
        row = rows[work]
        old = _previous(previous.planned[work].row) if work in previous.planned else _Side()
        # Work in progress cannot move, but its end can.
        has_new_end = row["end"] > max(row["start"], situation.now) and old.end not in (None, row["end"])
        if work in changed or has_new_end:
            step = row.get("step", row.get("stage", row.get("operation")))
            new = _Side(row.get(shop.machine_field), row["start"], row["end"])
            yield _row(shop, row["job"], step, changed.get(work, "end"), old, new)
    for gone in sorted(previous.gone, key=lambda each: each.start):
        if gone.start >= situation.now or (gone.end or 0) > situation.now:
            yield _row(shop, _label(gone.job), _label(gone.step), "dropped", _previous(gone), _Side())
