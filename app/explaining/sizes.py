"""Which instances are explained without being asked, and how long that takes."""

from schedcert.instances.base import Instance
from schedcert.instances.workshop import Workshop

MAX_OPERATIONS = 25_000
# Each choice is looked at once, and once more for each resource.
MAX_CHOICES = 500_000
SECONDS_PER_OPERATION = 1e-5
# With due dates, the waits of every late job are listed too.
SECONDS_PER_DATED_OPERATION = 3e-5


def is_quickly_explained(instance: Instance) -> bool:
    if not isinstance(instance, Workshop) or len(instance.operations) > MAX_OPERATIONS:
        return False
    resource_count = len(instance.rules.resources) if instance.all_constraints else 0
    return len(instance.operations.pool) * (1 + resource_count) <= MAX_CHOICES


def explaining_seconds(instance: Instance) -> float:
    """About what a summary or a saved result spends on its explanations."""
    if not isinstance(instance, Workshop) or not is_quickly_explained(instance):
        return 0
    is_dated = instance.job_data.has_due.any()
    return len(instance.operations) * (SECONDS_PER_DATED_OPERATION if is_dated else SECONDS_PER_OPERATION)
