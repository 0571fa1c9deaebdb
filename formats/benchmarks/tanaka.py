"""Tanaka's single machines."""

from schedcert.formats.benchmarks.layout import Layout, Lines, as_single, transposed
from schedcert.instances.base import Instance
from schedcert.instances.single import SingleInstance

LAYOUTS = (
    Layout(
        "tanaka",
        "a row per job of time, due date and weight",
        1,
        lambda jobs, _: [(jobs, 3)],
        lambda rows: SingleInstance(*transposed(rows)),
    ),
)


def lines_of(instance: Instance) -> Lines:
    jobs = as_single(instance, "tanaka")
    return [[jobs.job_count], *zip(jobs.p, jobs.d, jobs.w, strict=True)]
