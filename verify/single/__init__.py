"""Checkers for the single machine. docs/certificates-single.md describes the certificates."""

from schedcert.verify.single.schedules import evaluate
from schedcert.verify.single.slopes import slopes_bound
from schedcert.verify.single.terms import terms_bound

BOUNDS = {"terms": terms_bound, "slopes": slopes_bound}

__all__ = ["BOUNDS", "evaluate"]
