"""The bounds of one front. Nothing is kept until `verify` has passed it."""

import threading

from schedcert.instances.bound import Certificate
from schedcert.instances.errors import InternalError
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.fronts.criteria import Criteria, FrontBound
from schedcert.verify.fronts.geometry import Vector, is_at_most

# Of the proofs by clauses together, which are nearly all of a file's size and of the time to check it.
MAX_STEP_CHARACTERS = 20 * 10**6


def _length(certificate: Certificate) -> int:
    steps = certificate.get("steps")
    return len(steps) if isinstance(steps, str) else 0


class Ledger:
    """Safe to share among threads: `bounds` is replaced as a whole. None of them implies another."""

    def __init__(self, criteria: Criteria) -> None:
        self.criteria = criteria
        self.bounds: tuple[FrontBound, ...] = ()
        self._lock = threading.Lock()

    @property
    def limits(self) -> list[Vector]:
        return [bound.limits for bound in self.bounds]

    def refutes(self, vector: Vector) -> bool:
        return min(vector) < 0 or any(is_at_most(vector, bound.limits) for bound in self.bounds)

    def has_room_for(self, certificate: Certificate) -> bool:
        held = sum(_length(bound.certificate) for bound in self.bounds if bound.objective is None)
        return held + _length(certificate) <= MAX_STEP_CHARACTERS

    def post(self, bound: FrontBound) -> None:
        """Keep a bound that must hold, unless it is too costly to check."""
        try:
            self.attempt(bound)
        except TooCostly:
            return
        except CertificateError as error:
            words = self.criteria.in_words(bound.limits)
            raise InternalError(f"the certificate of the bound {words} does not hold: {error}") from error

    def attempt(self, bound: FrontBound) -> None:
        """Keep a bound, or raise `CertificateError`."""
        if not self.refutes(bound.limits):
            self.criteria.require_proven(bound)
            self.keep(bound)

    def keep(self, bound: FrontBound) -> None:
        """For one that has been verified."""
        with self._lock:
            if not self.refutes(bound.limits):
                kept = [each for each in self.bounds if not is_at_most(each.limits, bound.limits)]
                self.bounds = (*kept, bound)
