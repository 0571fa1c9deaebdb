"""The largest inputs that are accepted. docs/limits.md lists them."""

from schedcert.instances.errors import TooLarge

MAX_FILE_BYTES = 512 * 2**20
MAX_JOBS = 1_000_000
MAX_OPERATIONS = 5_000_000
MAX_SETUPS = 20_000_000
# Tables and benchmark layouts take far more memory for their size than JSON, which results are saved in.
MAX_TABLE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CELLS = 20_000_000
MAX_INSTANCES = 10_000
MAX_IDLE_MACHINES = 10_000
MAX_CONSTRAINTS = 200_000
MAX_SUCCESSORS = 5_000_000
MAX_SPANS = 200_000
MAX_DEMANDS = 20_000_000
MAX_TRANSPORT_TIMES = 1_000_000


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLarge(f"this has more than the limit of {limit:,} {what}")


def check_size(jobs: int, count: int, what: str = "times") -> None:
    check_count(jobs, MAX_JOBS, "jobs")
    check_count(count, MAX_OPERATIONS, what)


def check_routes(jobs: int, longest: int) -> None:
    check_size(jobs, jobs * longest, "for jobs x longest route")


def check_setup_count(count: int) -> None:
    check_count(count, MAX_SETUPS, "set-up times, counted over all stages or machines")


def check_cell_count(count: int) -> None:
    check_count(count, MAX_CELLS, "cells or numbers")


def check_instance_count(count: int) -> None:
    check_count(count, MAX_INSTANCES, "instances")


def check_constraint_count(count: int) -> None:
    check_count(count, MAX_CONSTRAINTS, "constraints")


def check_successor_count(count: int) -> None:
    check_count(count, MAX_SUCCESSORS, "successors, counted over all activities")


def check_span_count(count: int) -> None:
    check_count(count, MAX_SPANS, "closed spans until they repeat, or changes of a capacity")


def check_pause_count(count: int) -> None:
    check_count(count, MAX_SPANS, "pauses in one operation, where there are resources")


def check_demand_count(count: int) -> None:
    check_count(count, MAX_DEMANDS, "for resources x operations, counted on each of their machines")


def check_transport_count(count: int) -> None:
    check_count(count, MAX_TRANSPORT_TIMES, "transport times, counted between all stages or machines")
