"""A job shop has the certificates that any shop has."""

from schedcert.problems.operations.proofs import PROOFS

__all__ = ["PROOFS"]
