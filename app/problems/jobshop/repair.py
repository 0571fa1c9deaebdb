"""Its schedules are repaired as those of every shop."""

from schedcert.problems.operations.repair import pushed

__all__ = ["pushed"]
