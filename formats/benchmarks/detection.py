"""Which benchmark layout a file of numbers has, judged by its counts and its lines."""

from contextlib import nullcontext
from dataclasses import dataclass
from enum import IntEnum

from schedcert.formats.benchmarks import NAMES, module_of, orlib_wt, parallel
from schedcert.formats.benchmarks.layout import Layout, Rows, are_routes
from schedcert.formats.benchmarks.number_lines import NumberLines, check_header
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.limits import MAX_INSTANCES

LAYOUTS: list[Layout] = [layout for name in NAMES for layout in module_of(name).LAYOUTS]


class Fit(IntEnum):
    COUNTS = 0  # The counts add up, and that is all.
    HEADER = 1  # The header also ends a line.
    WRAPPED = 2  # So does each row.
    EXACT = 3  # Each row is one line.


@dataclass(frozen=True)
class Reading:
    layout: Layout
    fit: Fit
    instances: list[Rows]


def _sizes(lines: NumberLines, layout: Layout, at: int) -> tuple[int, int] | None:
    """The jobs and stages that a header at this position states."""
    header = lines.numbers[at : at + layout.header]
    jobs, stages = [*header, 1, 1][:2]
    if len(header) < layout.header or not isinstance(jobs, int) or not isinstance(stages, int):
        return None
    return (jobs, stages) if jobs and stages else None


def _reading(lines: NumberLines, layout: Layout) -> Reading | None:
    total, at, fit = len(lines.numbers), 0, Fit.EXACT
    instances: list[Rows] = []
    starts = set()
    while at < total:
        sizes = _sizes(lines, layout, at)
        # A second instance must announce itself, or a miscount could pass for one.
        if sizes is None or (instances and not (lines.breaks_at(at) and lines.breaks_at(at + layout.header))):
            return None
        shape = layout.shape(*sizes)
        if at + layout.header + sum(rows * width for rows, width in shape) > total:
            return None
        at += layout.header
        fit = fit if lines.breaks_at(at) else Fit.COUNTS
        instances.append([])
        for count, width in shape:
            for _ in range(count):
                starts.add(at)
                instances[-1].append(lines.numbers[at : at + width])
                at += width
                if not lines.breaks_at(at):
                    fit = min(fit, Fit.HEADER)
    if not _one_line_each(lines, starts, instances):
        fit = min(fit, Fit.WRAPPED)
    return (
        Reading(layout, fit, instances) if instances and (len(instances) == 1 or fit > Fit.HEADER) else None
    )


def _one_line_each(lines: NumberLines, starts: set[int], instances: list[Rows]) -> bool:
    width_at = dict(zip(lines.line_at, lines.widths, strict=True))
    rows = (row for instance in instances for row in instance)
    return all(width_at.get(at) == len(row) for at, row in zip(sorted(starts), rows, strict=True))


def _built(reading: Reading) -> list[Instance]:
    if len(reading.instances) > MAX_INSTANCES:
        raise InputError(f"the file holds more than the limit of {MAX_INSTANCES:,} instances")
    found = []
    for number, rows in enumerate(reading.instances, 1):
        with located(f"instance {number}") if len(reading.instances) > 1 else nullcontext():
            instance = reading.layout.build(rows)
        instance.notes = (f"read as {reading.layout.format}: {reading.layout.summary}", *instance.notes)
        found.append(instance)
    return found


def misfit(lines: NumberLines, format: str | None) -> InputError:
    """What the header leads one to expect, beside what the file holds."""
    layouts = [layout for layout in LAYOUTS if format in (None, layout.format)]
    layouts = [layout for layout in layouts if lines.breaks_at(layout.header)] or layouts
    if format is None and lines.widths[:2] == [1, 1]:
        layouts = [layout for layout in layouts if layout.header > 1]
    expected = {}
    for layout in layouts:
        if sizes := _sizes(lines, layout, 0):
            jobs, stages = sizes
            check_header(jobs, stages if layout.header > 1 else 1)
            expected[layout.format] = f"{layout.format} expects {layout.expects(jobs, stages)}"
    if not expected:
        return InputError("expected the number of jobs first, as a whole number above zero")
    runs: list[list[int]] = []
    for width in lines.widths:
        if runs and runs[-1][1] == width:
            runs[-1][0] += 1
        else:
            runs.append([1, width])
    found = ", ".join(f"{counted(rows, 'line')} of {width}" for rows, width in runs[:6])
    return InputError(
        f"the counts do not fit. After the header, {'; '.join(expected.values())}. "
        f"Found, header included: {found}{', ...' if len(runs) > 6 else ''}"
    )


def read_stated(lines: NumberLines, format: str) -> list[Instance]:
    """The instances of a file whose format the user has named."""
    if format == "orlib-wt":
        return orlib_wt.instances_of_size(lines, orlib_wt.stated_size(lines))
    if format == "parallel":
        return parallel.instances_of(lines)
    readings = [reading for layout in LAYOUTS if (reading := _reading(lines, layout))]
    stated = [reading for reading in readings if reading.layout.format == format]
    if not stated:
        raise misfit(lines, format)
    best = max(stated, key=lambda reading: reading.fit)
    for other in readings:
        if other.fit == Fit.EXACT > best.fit:
            raise InputError(
                f"{format} has {best.layout.summary}, but these lines have {other.layout.summary}: "
                f"use --format {other.layout.format}"
            )
    return _built(best)


def _credible(reading: Reading, lines: NumberLines) -> bool:
    layout = reading.layout
    if layout.format == "tanaka":
        return reading.fit > Fit.HEADER
    if layout.format in ("openshop", "taillard") and lines.widths[0] != layout.header:
        return False
    if layout.format == "taillard":
        rows = reading.instances[0]
        # Without Taillard's full header, a square is an open shop: those are square as a rule.
        if layout.header == 2:
            return reading.fit == Fit.EXACT and len(rows) != len(rows[0])
        return reading.fit > Fit.COUNTS and (not lines.is_rectangle() or layout.header in lines.captions)
    # Under a line of words, rows of one length are a table with its header.
    return reading.fit > Fit.COUNTS and not (lines.captions and lines.is_rectangle())


def _doubt(reading: Reading, routing: str | None) -> str | None:
    """What else the numbers of a layout that nobody named may be."""
    format, rows = reading.layout.format, reading.instances[0]
    if format == "tanaka" and reading.fit < Fit.EXACT:
        return (
            "the lines do not hold one job each, and were read as a single machine: --format tanaka says so"
        )
    if format != "openshop" or len(rows[0]) == 1:
        return None
    others = [] if routing else ["--routing flow or --routing permutation reads a flow shop"]
    if len(rows) == len(rows[0]) and routing != "open":
        others.append("--format taillard reads a row for each machine")
    if are_routes(rows):
        others.append("each row is an order of the machines, so these may be a job shop's routes")
    taken = "a row for each job" if routing else "an open shop, with a row for each job"
    return f"a bare matrix was read as {taken} (--format openshop): {'; '.join(others)}" if others else None


def detect(lines: NumberLines, routing: str | None = None) -> list[Instance] | None:
    """The instances, or None if no layout fits. If two do and they differ, the user must choose."""
    readings = [reading for layout in LAYOUTS if (reading := _reading(lines, layout))]
    readings = [reading for reading in readings if _credible(reading, lines)]
    offer = parallel.offer(lines)
    if offer and all(reading.fit < Fit.EXACT for reading in readings):
        others = [f"--format {each.layout.format} ({each.layout.summary})" for each in readings]
        otherwise = "" if others else f". As any other layout, {misfit(lines, None)}"
        raise InputError(
            f"the numbers need their layout named: say {' or '.join([offer, *others])}{otherwise}"
        )
    if not readings:
        size = orlib_wt.detected_size(lines)
        return None if size is None else orlib_wt.instances_of_size(lines, size)
    fit = max(reading.fit for reading in readings)
    best, *rivals = (reading for reading in readings if reading.fit == fit)
    if rivals and not (best.layout.format == "hfs" and len(rivals) == 1 and _symmetric(best, rivals[0])):
        choices = [f"--format {each.layout.format} ({each.layout.summary})" for each in (best, *rivals)]
        raise InputError(f"the numbers fit more than one layout: say {' or '.join(choices)}")
    found = _built(best)
    if doubt := _doubt(best, routing):
        for instance in found:
            instance.warnings += (doubt,)
    return found


def _symmetric(by_stage: Reading, by_job: Reading) -> bool:
    return by_job.layout.format == "hfs-jobs" and all(
        [list(column) for column in zip(*first[1:], strict=True)] == second[1:]
        for first, second in zip(by_stage.instances, by_job.instances, strict=False)
    )
