"""The certificates of `verify/permutation` in words."""

from schedcert.output.proofs import Proofs

PROOFS: Proofs = {}
