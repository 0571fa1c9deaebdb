"""Flexible job shops as Brandimarte lays them out."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

from schedcert.formats.benchmarks.layout import Lines
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.formats.benchmarks.routes import job_shop, numbered
from schedcert.formats.grids.grid import word_count
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.limits import check_routes, check_size

SUMMARY = "a row per job of its operations, each with its choices of machine and time"
_HEADER = re.compile(r"\s*+(\d{1,9})[ \t]++\d++[ \t]++[\d.]++[ \t\r]*+(?=\n)", re.ASCII)
# A job's count of operations, and its first operation.
_OPENING = re.compile(r"\n[ \t]*+(\d{1,9})[ \t]++[1-9]\d*+[ \t]++\d++[ \t]", re.ASCII)


def _count(numbers: Iterator[Any], what: str) -> int:
    count = next(numbers, None)
    if not isinstance(count, int) or not 0 < count < 2**31:
        raise InputError(f"expected the number of {what}, found {'no more' if count is None else count}")
    return count


def _route(numbers: Iterator[Any]) -> list[list[tuple[Any, Any]]]:
    route = []
    for step in range(1, _count(numbers, "its operations") + 1):
        choices = _count(numbers, f"machines for operation {step}")
        pairs = list(islice(numbers, 2 * choices))
        if len(pairs) < 2 * choices:
            raise InputError(f"operation {step} has {counted(choices, 'machine')}, but the numbers end first")
        route.append(list(zip(pairs[::2], pairs[1::2], strict=True)))
    return route


def check_sizes(text: str) -> None:
    """Where each job has one line, which opens with its operations, the other numbers are pairs."""
    header = _HEADER.match(text)
    lengths = list(map(int, _OPENING.findall(text, header.end()))) if header and "#" not in text else []
    if header and len(lengths) == int(header[1]) > 0:
        check_routes(len(lengths), max(lengths))
        check_size(0, (word_count(text) - 3 - len(lengths) - sum(lengths)) // 2)


def by_lines(lines: NumberLines) -> list[Instance]:
    """A job may run on over several lines, but starts on a line of its own."""
    jobs, machines = lines.counts((2, 3))
    at = lines.widths[0]
    numbers = iter(lines.numbers[at:])
    routes = []
    # A line may begin with a job or with an operation.
    openings = {0}
    for job in range(1, jobs + 1):
        if at == len(lines.numbers):
            raise InputError(f"the header states {counted(jobs, 'job')}, but the file ends after {job - 1}")
        with located(f"line {lines.line_at[at]}, job {job}"):
            routes.append(_route(numbers))
            openings.add(at)
            at += 1
            for ways in routes[-1]:
                openings.add(at)
                at += 1 + 2 * len(ways)
            if not lines.breaks_at(at):
                raise InputError(f"the line runs on after {counted(len(routes[-1]), 'operation')}")
    if at < len(lines.numbers):
        raise InputError(f"line {lines.line_at[at]}: the header states only {counted(jobs, 'job')}")
    shop = job_shop(routes, machines)
    stray = next((line for at, line in lines.line_at.items() if at not in openings), None)
    if stray is not None:
        shop.warnings += (f"line {stray} begins in the middle of an operation: is the layout fjs right?",)
    return [shop]


def lines_of(instance: Instance) -> Lines:
    routes, count = numbered(instance, "fjs", 1, flexible=True)
    choices = [len(ways) for route in routes for ways in route]
    rows = (
        [len(route), *(part for ways in route for part in (len(ways), *(x for way in ways for x in way)))]
        for route in routes
    )
    return [[len(routes), count, round(Fraction(sum(choices), len(choices)), 2)], *rows]
