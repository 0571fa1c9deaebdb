"""OR-Library's weighted tardiness files: n times, n weights, n due dates, again and again, with no n."""

from math import isqrt

import numpy as np

from schedcert.formats.benchmarks.layout import Lines, as_single, each_instance, noted, warned
from schedcert.formats.benchmarks.line_breaks import check_line_breaks
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.single import SingleInstance

_USUAL_COUNT = 125
_LARGEST_WEIGHT = 10


def _sizes_by_weights(lines: NumberLines) -> list[int]:
    """The n for which the small numbers fall just where the weights belong."""
    third = len(lines.numbers) // 3
    if not third or len(lines.numbers) % 3:
        return []
    large = np.array([number > _LARGEST_WEIGHT for number in lines.numbers])
    small_divisors = [size for size in range(1, isqrt(third) + 1) if third % size == 0]
    sizes = sorted({*small_divisors, *(third // size for size in small_divisors)})
    return [
        size
        for size in sizes
        if not large[size : 2 * size].any() and not large.reshape(-1, 3, size)[:, 1].any() and large.any()
    ]


def detected_size(lines: NumberLines) -> int | None:
    """n, if the file is beyond doubt several such instances and no table without a header."""
    sizes = _sizes_by_weights(lines)
    if len(sizes) != 1 or lines.captions or sizes[0] < 4:
        return None
    size = sizes[0]
    count = len(lines.numbers) // (3 * size)
    is_table = lines.is_rectangle() and lines.widths[0] == 3 * size
    spread = min(lines.numbers[:size]) > 0 and max(lines.numbers[2 * size : 3 * size]) > _LARGEST_WEIGHT
    return size if count == _USUAL_COUNT or (count > 1 and size >= 10 and spread and not is_table) else None


def stated_size(lines: NumberLines) -> int:
    """n, in a file that the user says has this format."""
    total = len(lines.numbers)
    sizes = _sizes_by_weights(lines)
    usual = total // (3 * _USUAL_COUNT) if total % (3 * _USUAL_COUNT) == 0 else None
    if len(lines.widths) == 3 and lines.is_rectangle():
        return lines.widths[0]
    if usual and (usual in sizes or len(sizes) != 1):
        return usual
    if len(sizes) == 1:
        return sizes[0]
    if total and lines.is_rectangle() and len(lines.widths) % 3 == 0:
        return lines.widths[0]
    raise InputError(
        f"orlib-wt expects {_USUAL_COUNT} instances of n times, n weights and n due dates, or three lines "
        f"for each instance; found {counted(total, 'number')} on {counted(len(lines.widths), 'line')}"
    )


def instances_of_size(lines: NumberLines, size: int) -> list[Instance]:
    def build(first: int) -> Instance:
        p, w, d = (lines.numbers[at : at + size] for at in range(first, first + 3 * size, size))
        return noted(SingleInstance(p, d, w), "orlib-wt", f"{size} times, then weights, then due dates")

    rows = [range(at, at + size) for at in range(0, len(lines.numbers), size)]
    warnings = check_line_breaks(lines, "orlib-wt", rows, (size, 3))
    return warned(each_instance(range(0, len(lines.numbers), 3 * size), build), warnings)


def lines_of(instance: Instance) -> Lines:
    jobs = as_single(instance, "orlib-wt")
    return [jobs.p, jobs.w, jobs.d]
