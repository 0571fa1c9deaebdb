"""Identical parallel machines: how many machines and jobs, in either order, and a time for each job."""

from schedcert.formats.benchmarks.layout import Lines, as_shop, cannot_hold, noted
from schedcert.formats.benchmarks.line_breaks import check_line_breaks
from schedcert.formats.benchmarks.number_lines import NumberLines
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance


def machine_count(lines: NumberLines) -> int | None:
    """The machines, if one of the first two numbers counts the rest."""
    counts = lines.numbers[:2]
    jobs = len(lines.numbers) - 2
    if jobs < 1 or jobs not in counts:
        return None
    machines = counts[1 - counts.index(jobs)]
    return machines if isinstance(machines, int) and machines > 0 else None


def offer(lines: NumberLines) -> str | None:
    """The option that would read these lines so, if they fit.

    A matrix that has lost its other rows fits as well, so this layout is offered and never assumed.
    """
    machines = machine_count(lines)
    jobs = len(lines.numbers) - 2
    if machines is None or not 1 < machines < jobs or not lines.breaks_at(2):
        return None
    return f"--format parallel ({counted(machines, 'machine')} and the times of {counted(jobs, 'job')})"


def instances_of(lines: NumberLines) -> list[Instance]:
    machines = machine_count(lines)
    if machines is None:
        raise InputError(
            "parallel expects the numbers of machines and of jobs, and then a time for each job; "
            f"found {counted(len(lines.numbers), 'number')}"
        )
    instance = ShopInstance([[time] for time in lines.numbers[2:]], [machines])
    instance.warnings += check_line_breaks(lines, "parallel", [range(2, len(lines.numbers))], (machines,))
    if machines > instance.job_count:
        instance.warnings += (
            "there are more machines than jobs: if the counts are the other way, times are missing",
        )
    return [noted(instance, "parallel", f"{counted(machines, 'machine')}, and a time for each job")]


def lines_of(instance: Instance) -> Lines:
    shop = as_shop(instance, "parallel", "flow", parallel=True)
    if shop.stage_count > 1:
        raise cannot_hold("parallel", "shops of one stage")
    return [shop.machines, [shop.job_count], *shop.times]
