"""The certificates of `verify/operations` in words."""

from schedcert.output.proofs import Proofs

PROOFS: Proofs = {}
