"""The methods for one job order."""

from schedcert.problems.operations.methods import PROBLEM

__all__ = ["PROBLEM"]
