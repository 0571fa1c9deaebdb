"""OR-Library's job shops: a row for each job of pairs of machine and time."""

from schedcert.formats.benchmarks.layout import Layout, Lines, Rows, are_routes
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.formats.benchmarks.routes import fixed_routes, job_shop, numbered, odd_route
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError

SUMMARY = "a row per job of pairs of machine and time"
# Some files close each row with it, since their jobs differ in length.
_END = [-1, -1]


def from_pairs(rows: Rows, machines: int | None = None) -> Instance:
    pairs = (row[:-2] if row[-2:] == _END else row for row in rows)
    routes = fixed_routes(zip(row[::2], row[1::2], strict=True) for row in pairs)
    shop = job_shop(routes, machines or len(rows[0]) // 2)
    shop.warnings += odd_route(shop)
    return shop


# Unless it is named, `orlib_flow` reads these, and tells a flow shop from a job shop.
LAYOUTS = (
    Layout("jobshop", SUMMARY, 2, lambda jobs, stages: [(jobs, 2 * stages)], from_pairs, lambda _: False),
)


def _has_further_columns(rows: Rows, machines: int) -> bool:
    """Whether all rows are a whole route with as many more numbers before it or after it."""
    width = 2 * machines
    if len(rows[0]) <= width or any(len(row) != len(rows[0]) or row[-2:] == _END for row in rows):
        return False
    return are_routes([row[:width:2] for row in rows]) or are_routes([row[-width::2] for row in rows])


def by_lines(lines: NumberLines) -> list[Instance]:
    """One instance, whose jobs may differ in length."""
    jobs, machines = lines.counts((2,))
    rows = [(line, row) for _, line, row in lines.rows()[1:]]
    if len(rows) != jobs:
        raise InputError(f"the header states {counted(jobs, 'job')}, but {len(rows)} lines follow")
    for line, row in rows:
        if len(row) % 2:
            raise InputError(
                f"line {line}: {counted(len(row), 'number')} cannot be pairs of machine and time"
            )
    numbers = [row for _, row in rows]
    shop = from_pairs(numbers, machines)
    if _has_further_columns(numbers, machines):
        shop.warnings += (
            f"each row has {len(numbers[0]) - 2 * machines} numbers beside a visit to every machine, and "
            "they were read as more operations. If they are dates or weights, write the shop as a table",
        )
    return [shop]


def lines_of(instance: Instance) -> Lines:
    routes, count = numbered(instance, "jobshop", 0)
    end = _END if any(len(route) != count for route in routes) else []
    return [
        [len(routes), count],
        *([*(part for (pair,) in route for part in pair), *end] for route in routes),
    ]
