"""The bounds that cost next to nothing."""

from schedcert.engine.operations.plans import WorkshopRun


def post_quick_bounds(run: WorkshopRun) -> None:
    """None yet."""
