"""How well a file's numbers and lines fit the counts of a layout."""

from dataclasses import dataclass
from enum import IntEnum

from schedcert.formats.benchmarks.layout import Layout, Rows
from schedcert.formats.benchmarks.number_lines import NumberLines


class Fit(IntEnum):
    COUNTS = 0  # The counts add up, and that is all.
    HEADER = 1  # The header also ends a line.
    WRAPPED = 2  # So does each row.
    EXACT = 3  # Each row is one line.


@dataclass(frozen=True)
class LayoutReading:
    """`positions` says where each row of each instance stands. `sizes` are the counts in the headers."""

    layout: Layout
    fit: Fit
    instances: list[Rows]
    positions: list[range]
    sizes: set[int]


def sizes_at(lines: NumberLines, layout: Layout, at: int) -> tuple[int, int] | None:
    """The jobs and stages that a header at this position states."""
    header = lines.numbers[at : at + layout.header]
    jobs, stages = [*header, 1, 1][:2]
    if len(header) < layout.header or not isinstance(jobs, int) or not isinstance(stages, int):
        return None
    return (jobs, stages) if min(jobs, stages) > 0 else None


def reading_as(lines: NumberLines, layout: Layout) -> LayoutReading | None:
    total = len(lines.numbers)
    at = 0
    fit = Fit.EXACT
    instances: list[Rows] = []
    positions: list[range] = []
    all_sizes: set[int] = set()
    while at < total:
        sizes = sizes_at(lines, layout, at)
        # A second instance must announce itself, or a miscount could pass for one.
        if sizes is None or (instances and not (lines.breaks_at(at) and lines.breaks_at(at + layout.header))):
            return None
        shape = layout.shape(*sizes)
        if at + layout.header + sum(rows * width for rows, width in shape) > total:
            return None
        all_sizes.update(sizes, (width for _, width in shape))
        at += layout.header
        fit = fit if lines.breaks_at(at) else Fit.COUNTS
        instances.append([])
        for count, width in shape:
            for _ in range(count):
                positions.append(range(at, at + width))
                instances[-1].append(lines.numbers[at : at + width])
                at += width
                if not lines.breaks_at(at):
                    fit = min(fit, Fit.HEADER)
    width_at = dict(zip(lines.line_at, lines.widths, strict=True))
    if any(width_at.get(row.start) != len(row) for row in positions):
        fit = min(fit, Fit.WRAPPED)
    if not instances or (len(instances) > 1 and fit <= Fit.HEADER):
        return None
    return LayoutReading(layout, fit, instances, positions, all_sizes)
