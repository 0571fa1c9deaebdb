"""Taillard's job shops: a matrix of times and a matrix of machines, each with a row for each job."""

import re

from schedcert.formats.benchmarks.layout import Lines, Rows, are_routes, cannot_hold, each_instance
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.formats.benchmarks.routes import fixed_routes, job_shop, numbered, odd_route
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance

SUMMARY = "a matrix of times and a matrix of machines"
_MACHINES = re.compile(r"(?i)(?:machines?|routes?|routings?)(?: order| sequences?)? ?:?")


def _times_and_machines(lines: NumberLines, rows: list[tuple[int, int, list[int]]]) -> tuple[Rows, Rows]:
    halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    blocks = [[row for _, _, row in half] for half in halves]
    said = [bool(_MACHINES.fullmatch(lines.caption_at(half[0][0]))) for half in halves]
    is_machines = said if sum(said) == 1 else list(map(are_routes, blocks))
    if sum(is_machines) != 1:
        raise InputError(f"line {rows[0][1]}: write Times above the times, and Machines above the machines")
    return blocks[is_machines.index(False)], blocks[is_machines.index(True)]


def _shop(matrices: tuple[Rows, Rows]) -> Instance:
    times, machines = matrices
    routes = fixed_routes(zip(*pair, strict=True) for pair in zip(machines, times, strict=True))
    shop = job_shop(routes, len(times[0]))
    shop.warnings += odd_route(shop)
    return shop


def _open_shop(matrices: tuple[Rows, Rows]) -> Instance:
    times, machines = matrices
    if not are_routes(machines):
        raise InputError("in an open shop, each row of the machines must hold each machine once")
    rows = [
        [time for _, time in sorted(zip(*pair, strict=True))] for pair in zip(machines, times, strict=True)
    ]
    return ShopInstance(rows, routing="open")


def by_lines(lines: NumberLines, routing: str | None = None) -> list[Instance]:
    """His open shops are laid out alike."""
    rows = lines.rows()
    at = 0
    found = []
    while at < len(rows):
        jobs, machines = lines.counts(range(2, 7), rows[at][0])
        body = rows[at + 1 : at + 1 + 2 * jobs]
        if len(body) < 2 * jobs:
            raise InputError(f"line {rows[at][1]}: expected {2 * jobs} rows below it, found {len(body)}")
        for _, line, row in body:
            if len(row) != machines:
                raise InputError(f"line {line}: expected {counted(machines, 'number')}, found {len(row)}")
        found.append(_times_and_machines(lines, body))
        at += 1 + len(body)
    return each_instance(found, _open_shop if routing == "open" else _shop)


def has_open_captions(lines: NumberLines) -> bool:
    """Whether the words are those of Taillard's open shops, which are square."""
    is_square = lines.widths[0] == 6 and lines.numbers[0] == lines.numbers[1]
    return is_square and lines.caption_at(6).lower().startswith("processing times")


def lines_of(instance: Instance) -> Lines:
    routes, count = numbered(instance, "taillard-jobshop", 1)
    if any(len(route) != count for route in routes):
        raise cannot_hold("taillard-jobshop", "jobs with as many operations as there are machines")
    caption = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound"
    machines, times = ([[pair[part] for (pair,) in route] for route in routes] for part in (0, 1))
    return [[caption], [len(routes), count, 0, 0, 0, 0], ["Times"], *times, ["Machines"], *machines]
