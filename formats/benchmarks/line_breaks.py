"""A layout keeps to its lines, since numbers that merely add up may be in another order."""

from bisect import bisect_right
from collections.abc import Collection, Sequence

from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError


def _is_wrapped_evenly(lines: NumberLines, rows: Sequence[range], sizes: Collection[int]) -> bool:
    """Whether a program filled each line to one width, which has nothing to do with the instance's sizes."""
    ends = {row.stop for row in rows} | {row.start for row in rows}
    body = [(at, width) for at, width in zip(lines.line_at, lines.widths, strict=True) if at >= rows[0].start]
    widest = max(width for _, width in body)
    return widest not in {*sizes, len(rows)} and all(
        width == widest or at + width in ends for at, width in body
    )


def check_line_breaks(
    lines: NumberLines, format: str, rows: Sequence[range], sizes: Collection[int]
) -> tuple[str, ...]:
    """The warning, if the lines are not the layout's rows. Lines that cut across the rows are an error.

    `rows` are the positions of the numbers below the header. `sizes` are the counts that would be the width
    of a line if the file had another layout, such as the numbers of jobs and of machines.
    """
    starts = list(lines.line_at)
    body_widths = lines.widths[bisect_right(starts, rows[0].start) - 1 :]
    # One long line, or one number to a line, says nothing about rows.
    if len(body_widths) == 1 or set(body_widths) == {1}:
        return ()
    split = [row for row in rows if any(at in lines.line_at for at in row[1:])]
    joined = [row for row in rows if not (lines.breaks_at(row.start) and lines.breaks_at(row.stop))]
    if not split and not joined:
        return ()
    is_even = _is_wrapped_evenly(lines, rows, sizes)
    if is_even and not joined:
        return ()
    row = min(split[:1] + joined[:1], key=lambda each: each.start)
    index = bisect_right(starts, row.start) - 1
    mismatch = (
        f"line {lines.line_at[starts[index]]} has {counted(lines.widths[index], 'number')}, "
        f"where {format} has a row of {len(row)}"
    )
    if split and joined and not is_even:
        raise InputError(
            f"{mismatch}, and the lines cut across its rows. Put each row on a line of its own, "
            "in the layout's order"
        )
    return (f"{mismatch}. The numbers were taken in turn, whatever their lines: is the layout right?",)
