"""Cicirello's single machines with set-ups, in blocks that each have a caption."""

import re
from itertools import pairwise
from typing import Any

from schedcert.formats.benchmarks.layout import Lines, as_single
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.features import SETUPS
from schedcert.instances.single import SingleInstance

SUMMARY = "times, weights, due dates and set-ups"
CAPTIONS = ("Process Times:", "Weights:", "Duedates:", "Setup Times:")


def _letters(caption: str) -> str:
    return re.sub("[^a-z]", "", caption.lower())


def _blocks(lines: NumberLines) -> list[list[Any]]:
    edges = sorted({*lines.captions, len(lines.numbers)})
    blocks = [(_letters(lines.caption_at(start)), lines.numbers[start:end]) for start, end in pairwise(edges)]
    found = [[numbers for said, numbers in blocks if said == _letters(caption)] for caption in CAPTIONS]
    for caption, each in zip(CAPTIONS, found, strict=True):
        if len(each) != 1:
            raise InputError(f"expected one block of numbers under {caption!r}, found {len(each)}")
    if sum(len(numbers) for (numbers,) in found) < len(lines.numbers):
        raise InputError(f"some numbers stand under none of {', '.join(map(repr, CAPTIONS))}")
    return [numbers for (numbers,) in found]


def _setups(numbers: list[Any], count: int) -> list[list[Any]]:
    """The first set-ups, and then a row for each job."""
    if len(numbers) < 3 * count**2 or len(numbers) % 3:
        raise InputError(
            f"{counted(count, 'job')} have {count**2:,} set-ups, each as the job before (or -1), the job "
            f"after and a time; found {counted(len(numbers), 'number')}"
        )
    rows: list[list[Any]] = [[None] * count for _ in range(count + 1)]
    for before, after, time in zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True):
        place = f"the set-up from {before} to {after}"
        if not (type(before) is type(after) is int and -1 <= before < count and 0 <= after < count):
            raise InputError(f"{place}: the jobs count from 0 to {count - 1}")
        if rows[before + 1][after] is not None:
            raise InputError(f"{place} is given twice")
        rows[before + 1][after] = time
    for before, row in enumerate(rows, -1):
        for after in (after for after, time in enumerate(row) if time is None and after != before):
            raise InputError(f"the set-up from {before} to {after} is missing")
    return rows


def by_lines(lines: NumberLines) -> list[Instance]:
    p, w, d, triples = _blocks(lines)
    first, *setups = _setups(triples, len(p))
    return [SingleInstance(p, d, w, setups=setups, first_setups=first)]


def lines_of(instance: Instance) -> Lines:
    jobs = as_single(instance, "wt-sds", SETUPS)
    zeros = [0] * jobs.job_count
    rows = [jobs.first_setups or zeros, *(jobs.setups or [zeros] * jobs.job_count)]
    triples = [[a, b, time] for a, row in enumerate(rows, -1) for b, time in enumerate(row) if a != b]
    blocks = [*([[each] for each in column] for column in (jobs.p, jobs.w, jobs.d)), triples]
    body = [line for caption, block in zip(CAPTIONS, blocks, strict=True) for line in ([caption], *block)]
    opening = ["Problem Instance: 1", f"Problem Size: {jobs.job_count}", "Begin Problem Specification"]
    return [*([line] for line in opening), *body, ["End Problem Specification"]]
