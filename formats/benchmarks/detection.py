"""Which benchmark layout a file of numbers has, judged by its counts and its lines."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from schedcert.formats.benchmarks import (
    NAMES,
    PROJECT_NAMES,
    by_lines,
    jobshop,
    module_of,
    orlib_flow,
    orlib_wt,
    parallel,
)
from schedcert.formats.benchmarks.doubts import doubt_of, doubts_from_words
from schedcert.formats.benchmarks.fitting import Fit, LayoutReading, reading_as, sizes_at
from schedcert.formats.benchmarks.layout import Layout, Rows, each_instance, noted, warned
from schedcert.formats.benchmarks.line_breaks import check_line_breaks
from schedcert.formats.benchmarks.number_lines import NumberLines, check_header
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, TooLarge

_MODULES = [module_of(name) for name in NAMES if name not in PROJECT_NAMES]
LAYOUTS: list[Layout] = [layout for module in _MODULES for layout in getattr(module, "LAYOUTS", ())]
_PERMUTATION_FORMATS = ("taillard", "orlib-flow")
_TWO_LINE_HEADERS = ("flow-tardiness", "flow-setups", "unrelated")


def _built(reading: LayoutReading, lines: NumberLines, *, is_stated: bool = False) -> list[Instance]:
    def build(rows: Rows) -> Instance:
        layout = reading.layout
        if layout in orlib_flow.LAYOUTS and not is_stated and not orlib_flow.is_flow(rows):
            (layout,) = jobshop.LAYOUTS
        instance = noted(layout.build(rows), layout.format, layout.summary)
        if layout.format in _PERMUTATION_FORMATS and getattr(instance, "routing", None) == "flow":
            instance.published_routing = "permutation"
        return instance

    warnings = check_line_breaks(lines, reading.layout.format, reading.positions, reading.sizes)
    return warned(each_instance(reading.instances, build), warnings)


def _readings(lines: NumberLines) -> list[LayoutReading]:
    return [reading for layout in LAYOUTS if (reading := reading_as(lines, layout))]


def _with_words(found: list[Instance], lines: NumberLines) -> list[Instance]:
    """Words that speak against the reading draw a warning. Each of many instances takes the name above it."""
    warned(found, doubts_from_words(lines, {each for instance in found for each in instance.feature_set}))
    if len(found) == len(set(lines.names.values())) == len(lines.names) > 1:
        for instance, name in zip(found, lines.names.values(), strict=True):
            instance.name = name
    return found


def _likely_cause(lines: NumberLines) -> str:
    """Words for the numbers that the files of some other problems add to a layout."""
    jobs, machines = [*lines.numbers[:2], 0, 0][:2]
    if not isinstance(machines, int) or machines < 2:
        return ""
    if (
        lines.widths[:2] == [2, 1]
        and len(lines.widths) - 2 == jobs
        and set(lines.widths[2:]) == {2 * machines}
    ):
        return ": one number stands below the header. If it counts factories, give it in --factories instead"
    # A matrix of transport times has a row for each machine, and perhaps for a store or two.
    for size in range(machines, machines + 3):
        if len(lines.widths) - size - 1 in (jobs, 2 * jobs) and set(lines.widths[-size:]) == {size}:
            return (
                f": the last {size} lines are a square matrix. If those are transport times, "
                "write '# Transport times' above them"
            )
    return ""


def misfit(lines: NumberLines, format: str | None) -> InputError:
    """What the header leads one to expect, beside what the file holds."""
    if format is None and lines.widths[:1] == [3]:
        try:
            by_lines.read(lines, "fjs")
        except InputError as error:
            return InputError(
                f"the counts do not fit{_likely_cause(lines)}. "
                f"A header of three numbers is that of fjs: {error}"
            )
    layouts = [layout for layout in LAYOUTS if format in (None, layout.format)]
    layouts = [layout for layout in layouts if lines.breaks_at(layout.header)] or layouts
    if format is None and lines.widths[:2] == [1, 1]:
        layouts = [layout for layout in layouts if layout.header > 1]
    elif format is None:
        layouts = [layout for layout in layouts if layout.format not in _TWO_LINE_HEADERS]
    expected = {}
    for layout in layouts:
        if sizes := sizes_at(lines, layout, 0):
            jobs, stages = sizes
            check_header(jobs, stages if layout.header > 1 else 1)
            expected[layout.format] = f"{layout.format} expects {layout.expects(jobs, stages)}"
    if not expected:
        return InputError("expected the number of jobs first, as a whole number above zero")
    runs = [(len(list(run)), width) for width, run in groupby(lines.widths)]
    found = ", ".join(f"{counted(rows, 'line')} of {width}" for rows, width in runs[:6])
    return InputError(
        f"the counts do not fit{_likely_cause(lines)}. After the header, {'; '.join(expected.values())}. "
        f"Found, header included: {found}{', ...' if len(runs) > 6 else ''}"
    )


def read_stated(lines: NumberLines, format: str, routing: str | None = None) -> list[Instance]:
    """The instances of a file whose format the user has named."""
    return _with_words(_stated(lines, format, routing), lines)


def _stated(lines: NumberLines, format: str, routing: str | None) -> list[Instance]:
    if format == "orlib-wt":
        return orlib_wt.instances_of_size(lines, orlib_wt.stated_size(lines))
    if format == "parallel":
        return parallel.instances_of(lines)
    readings = _readings(lines)
    stated = [reading for reading in readings if reading.layout.format == format]
    if format in by_lines.FORMATS and not any(reading.fit > Fit.HEADER for reading in stated):
        return by_lines.read(lines, format, routing)
    if not stated:
        raise misfit(lines, format)
    best = max(stated, key=lambda reading: reading.fit)
    if best.fit < Fit.EXACT:
        exact = [
            each for each in readings if each.fit == Fit.EXACT and each.layout.is_likely(each.instances[0])
        ]
        rivals = [*by_lines.fitting(lines, routing, but="jobshop"), *(each.layout.format for each in exact)]
        rivals += ["jobshop"] if "orlib-flow" in rivals else []
        rival = next(_working(lines, [each for each in rivals if each != format]), None)
        if rival:
            raise InputError(
                f"{format} has {_summary(format)}, but these lines have {_summary(rival)}: "
                f"use --format {rival}"
            )
    return _built(best, lines, is_stated=True)


def _summary(format: str) -> str:
    module = module_of(format)
    return module.SUMMARY if format in by_lines.FORMATS else module.LAYOUTS[0].summary


def _working(lines: NumberLines, formats: Iterable[str]) -> Iterator[str]:
    """Those that do read these lines, so that no message advises an option that fails."""
    for format in dict.fromkeys(formats):
        try:
            _stated(lines, format, None)
        except TooLarge:
            raise
        except InputError:
            continue
        yield format


def _offers(lines: NumberLines, formats: Iterable[str]) -> list[str]:
    return [f"--format {format} ({_summary(format)})" for format in _working(lines, formats)]


def _credible(reading: LayoutReading, lines: NumberLines, routing: str | None) -> bool:
    layout = reading.layout
    if not layout.is_likely(reading.instances[0]):
        return False
    has_two_lines = lines.widths[:2] == [1, 1] and reading.fit == Fit.EXACT
    if layout.format == "unrelated":
        return has_two_lines and not routing
    if layout.format in _TWO_LINE_HEADERS:
        return reading.fit == Fit.EXACT and not lines.is_rectangle()
    if layout.format == "openshop" and has_two_lines and routing:
        return True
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


def detect(lines: NumberLines, routing: str | None = None) -> list[Instance] | None:
    """The instances, or None if no layout fits. If two do and they differ, the user must choose."""
    readings = [reading for reading in _readings(lines) if _credible(reading, lines, routing)]
    exact = {reading.layout.format for reading in readings if reading.fit == Fit.EXACT}
    if "flow-tardiness" in exact:
        readings = [reading for reading in readings if not reading.layout.format.startswith("hfs")]
    # Any small numbers pass for pairs, so rows of any length come last unless -1 closes them.
    shops = by_lines.fitting(lines, routing, "jobshop" if exact and lines.numbers[-1] != -1 else "")
    try:
        found = _by_counts(lines, readings, routing) if exact or not shops else None
    except InputError:
        if not shops or len(exact) > 1:
            raise
        found = None
    offers = [f"--format {format} ({_summary(format)})" for format in shops]
    if found is None and len(shops) > 1:
        raise InputError(f"the numbers fit more than one layout: say {' or '.join(offers)}")
    if found and shops:
        warned(found, [f"the numbers may be a job shop instead: {' or '.join(offers)} reads them so"])
    found = found or next(iter(shops.values()), None)
    return found and _with_words(found, lines)


def _by_counts(
    lines: NumberLines, readings: list[LayoutReading], routing: str | None
) -> list[Instance] | None:
    offer = parallel.offer(lines)
    if offer and all(reading.fit < Fit.EXACT for reading in readings):
        others = _offers(lines, [each.layout.format for each in readings])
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
        formats = [each.layout.format for each in (best, *rivals)]
        formats += ["flow-tardiness"] if best.layout.format == "hfs" else []
        # If none of them reads the file, building the first says why.
        if offers := _offers(lines, formats):
            raise InputError(f"the numbers fit more than one layout: say {' or '.join(offers)}")
    found = _built(best, lines)
    doubt = doubt_of(best, routing)
    return warned(found, [doubt] if doubt else [])


def _symmetric(by_stage: LayoutReading, by_job: LayoutReading) -> bool:
    return by_job.layout.format == "hfs-jobs" and all(
        [list(column) for column in zip(*first[1:], strict=True)] == second[1:]
        for first, second in zip(by_stage.instances, by_job.instances, strict=False)
    )
