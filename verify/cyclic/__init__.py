"""Checkers for cyclic schedules and certificates. docs/certificates-cyclic.md gives the formats."""

from schedcert.verify.cyclic.chains import chain_bound, chain_refutation
from schedcert.verify.cyclic.prices import price_bound
from schedcert.verify.cyclic.schedule import evaluate

BOUNDS = {"precedence-prices": price_bound, "chain": chain_bound}
REFUTATIONS = {"overdue-chain": chain_refutation}

__all__ = ["BOUNDS", "REFUTATIONS", "evaluate"]
