"""Precedences: the links between jobs, and the least and the most that a step may wait."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.constraints import headings
from schedcert.formats.tables.constraints.links import RowLink, links_of
from schedcert.formats.tables.constraints.work_rows import WorkRows
from schedcert.formats.tables.lengths import lengths_in
from schedcert.formats.tables.offers import ColumnDoubt
from schedcert.formats.tables.table import ConstraintColumn, leaving_out, taking
from schedcert.instances.constraints.naming import Work

Pair = tuple[Work, Work]


@dataclass
class _Gaps:
    """By the works before and after, the keys `min` and `max` of their precedence."""

    limits: dict[Pair, dict[str, Fraction]] = field(default_factory=dict)
    # By job, the links that end at it, and those that start from it.
    into: dict[int, list[Pair]] = field(default_factory=dict)
    out_of: dict[int, list[Pair]] = field(default_factory=dict)

    def link(self, link: RowLink) -> None:
        pair = link.before, link.after
        self.limits[pair] = {}
        self.into.setdefault(link.after.job, []).append(pair)
        self.out_of.setdefault(link.before.job, []).append(pair)

    def limit(self, pair: Pair, key: str, length: Fraction) -> None:
        if length or key == "max":
            limits = self.limits.setdefault(pair, {})
            limits[key] = (max if key == "min" else min)(length, limits.get(key, length))


def _is_after(rows: WorkRows, source: ConstraintColumn, given: list[Work]) -> bool:
    """Whether the wait follows its row's step. Where the heading does not say, the empty cells may."""
    column = source.column
    is_sideless = not column.named and headings.sideless_wait(source.subject)
    if not is_sideless or not (rows.has_step_rows or source.stage):
        return source.field.endswith("_after")
    has_first = any(work.step == 0 for work in given)
    has_last = any(work.step == rows.naming.step_counts[work.job] - 1 for work in given)
    is_after = has_first and not has_last
    field_after = f"{source.field}_after"
    own = field_after if is_after else source.field
    other = source.field if is_after else field_after
    rows.table.taken[column] = own
    rows.table.doubt(
        f"{column.label} was read as a wait {'after' if is_after else 'before'} its step",
        [taking(column, own), taking(column, other)],
    )
    return is_after


def _pairs(rows: WorkRows, gaps: _Gaps, work: Work, *, is_after: bool) -> list[Pair]:
    """The gaps that a wait beside this work limits. At a job's end, those are its links to other jobs."""
    steps = [Work(work.job, step) for step in rows.timed_steps(work.job)]
    inside = list(pairwise(steps))
    side = 0 if is_after else 1
    if work.step is not None:
        inside = [pair for pair in inside if pair[side] == work]
    if inside:
        return inside
    links = (gaps.out_of if is_after else gaps.into).get(work.job, [])
    # A link that names another step of the job is not beside this one.
    return [pair for pair in links if work.step is None or pair[side].step in (None, work.step)]


def _add_waits(rows: WorkRows, source: ConstraintColumn, gaps: _Gaps, choices: Choices) -> None:
    table = rows.table
    column = source.column
    if (choices.routing or getattr(rows.instance, "routing", None)) == "open":
        message = f"{column.label} needs steps in a fixed order, which an open shop lacks"
        raise ColumnDoubt(message, [leaving_out(column)])
    key = "min" if source.field.startswith("min") else "max"
    given = list(rows.values(source, lengths_in(table, column, rows.instance.timeline)))
    is_after = _is_after(rows, source, [work for work, _, length in given if length or key == "max"])
    unused = []
    for work, row, length in given:
        pairs = _pairs(rows, gaps, work, is_after=is_after)
        if pairs:
            rows.require_time(work, source, row)
        elif length:
            unused.append(row)
        for pair in pairs:
            gaps.limit(pair, key, length)
    zeros = [row for _, row, length in given if not length]
    if key == "max" and zeros and not column.named:
        message = f"{table.place(column, zeros[0])}: 0 allows no wait at all. An empty cell sets no limit"
        table.doubt(message, [taking(column, table.taken[column]), leaving_out(column)])
    if unused:
        table.warnings.append(
            f"{table.place(column, unused[0])} was not used, since no work that is still to do comes "
            f"{'after' if is_after else 'before'} it"
        )


def _lags(rows: WorkRows, source: ConstraintColumn, links: list[RowLink]) -> Iterator[tuple[Pair, Fraction]]:
    """A lag belongs to the links in its row."""
    lengths = lengths_in(rows.table, source.column, rows.instance.timeline, may_be_negative=True)
    linked = {link.row for link in links}
    if unused := [row for _, row, length in rows.values(source, lengths) if length and row not in linked]:
        place = rows.table.place(source.column, unused[0])
        rows.table.warnings.append(f"{place} was not used, since its row links no other job")
    for link in links:
        if length := lengths[link.row]:
            yield (link.before, link.after), length


def precedences(rows: WorkRows, choices: Choices) -> list[dict[str, Any]]:
    gaps = _Gaps()
    links = links_of(rows)
    for link in links:
        gaps.link(link)
    for source in rows.table.constraints:
        if source.field in headings.WAIT_FIELDS:
            _add_waits(rows, source, gaps, choices)
        elif source.field == "lag":
            for pair, length in _lags(rows, source, links):
                gaps.limit(pair, "min", length)
    named = rows.naming.work_json
    return [
        {"type": "precedence", "before": named(before), "after": named(after), **limits}
        for (before, after), limits in gaps.limits.items()
    ]
