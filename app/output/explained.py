"""A result's explanations in full, as text and for a table."""

from typing import Any

from schedcert.instances.base import Name
from schedcert.instances.errors import InputError
from schedcert.output.text import aligned, harmless
from schedcert.solving.findings import Findings


def explained(result: Findings, job: Any) -> str:
    """Empty if there is nothing to explain."""
    explanation = result._explanation
    if job is None:
        return "\n".join(aligned(explanation.labelled(is_brief=False))) if explanation else ""
    if explanation is None or explanation.schedule is None:
        raise InputError(
            "a job is explained only in a valid schedule of a shop, a single machine or a project"
        )
    return harmless(explanation.of_job(explanation.shop.naming.jobs.position(job)))


def pieces_by_late_job(result: Findings) -> dict[Name, list[str]]:
    """By name, in words: its own work, and then what it waited for."""
    explanation = result._quick_explanation
    if explanation is None:
        return {}
    return {explanation.shop.jobs[job]: explanation.pieces_of(job) for job in explanation.late_jobs}
