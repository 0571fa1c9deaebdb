"""Unrelated parallel machines with set-ups, as Vallada and Ruiz published them."""

from schedcert.formats.benchmarks import orlib_flow, sections
from schedcert.formats.benchmarks.layout import Lines, cannot_hold, refuse_extras
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.formats.benchmarks.routes import job_shop
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.features import SETUPS
from schedcert.instances.jobshop import JobShopInstance

SUMMARY = "parallel machines, with a row per job of pairs of machine and time, then set-ups under SSD"


def by_lines(lines: NumberLines) -> list[Instance]:
    """A job shop with one operation to a job, since only there does each machine have its own set-ups."""
    jobs, machines = lines.counts((3,))
    stages = lines.numbers[2]
    if stages != 1:
        raise InputError(f"its header states {stages} stages, but this layout is read for one stage only")
    if lines.widths[1:2] != [1]:
        raise InputError("expected a line with one number, the count of machines, below the header")
    found = sections.sections_of(lines, 2, (sections.SSD,))
    pairs = found.jobs.checked(jobs, 2 * machines)
    matrices = found.setup_matrices(jobs, machines)
    routes = [[list(zip(row[::2], row[1::2], strict=True))] for row in pairs]
    shop = job_shop(routes, machines, [sections.without_diagonal(matrix) for matrix in matrices])
    shop.warnings += sections.diagonal_warnings(matrices)
    return [shop]


def lines_of(instance: Instance) -> Lines:
    what = "job shops in which each job is one operation that every machine can do"
    if not isinstance(instance, JobShopInstance):
        raise cannot_hold("parallel-setups", what)
    refuse_extras(instance, "parallel-setups", SETUPS)
    machines = instance.machines
    if any(len(route) != 1 or len(route[0]) != len(machines) for route in instance.routes):
        raise cannot_hold("parallel-setups", what)
    if list(map(str, machines)) != [str(number) for number in range(len(machines))]:
        raise cannot_hold("parallel-setups", "machines that are numbered from 0")
    data = instance.job_data
    if data.first_setups:
        raise cannot_hold("parallel-setups", "set-ups between jobs, and none before the first")
    times = [[operation[machine] for machine in machines] for (operation,) in instance.routes]
    matrices = [data.listed(data.setups.get(at)) for at in range(len(machines))]
    return [
        [instance.job_count, len(machines), 1],
        [len(machines)],
        *orlib_flow.pair_rows(times),
        *sections.setup_lines(matrices, instance.job_count),
    ]
