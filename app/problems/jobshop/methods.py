"""A job shop has the methods that take any shop."""

from schedcert.problems.operations.methods import PROBLEM

__all__ = ["PROBLEM"]
