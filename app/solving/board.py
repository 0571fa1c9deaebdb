"""The board on which methods post. Nothing is kept there until `verify` has passed it."""

import threading
from dataclasses import dataclass, replace
from fractions import Fraction

from schedcert.instances.base import Instance
from schedcert.instances.bound import Bound, Certificate, Score
from schedcert.instances.errors import InternalError
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import ZERO, derive_bound, evaluate, explain_infeasibility
from schedcert.verify.fields import CertificateError, TooCostly
from schedcert.verify.gap import gap, is_optimal, padded

# A bound with no certificate is cross-checked once both of these have reached it.
INDEPENDENT_SOLVERS = ("cpsat", "milp")
_TRIVIAL = Bound(Fraction(0), "no objective is negative", ZERO)


@dataclass(frozen=True)
class Step:
    """A moment at which the best value or the bound improved."""

    seconds: float
    iteration: int | None
    objective: float | None
    lower_bound: float


class VerifyingBoard:
    """The best verified schedule and bounds of one call, and how they came. `Run` explains the posts.

    Checking is slow, so each post is checked first, and takes the lock only to be kept.
    """

    def __init__(self, instance: Instance, objective: str, began: float) -> None:
        self.instance = instance
        self.objective = objective
        self.began = began
        self.best: Schedule | None = None
        self.score: Score | None = None
        # The highest bound on any evidence, and its value.
        self.leading = _TRIVIAL
        self.bound = Fraction(0)
        # The highest bound whose certificate has passed, and its value.
        self.checked = _TRIVIAL
        self.checked_bound = Fraction(0)
        # A bound whose certificate is still to come. Only the live line shows it.
        self.expected = Fraction(0)
        # How a long proof stands, in words for the progress lines. None in any other call.
        self.long_proof: str | None = None
        # Whether nothing is left to find: the best schedule is optimal, or there is none.
        self.closed = False
        # Whether the caller has stopped waiting.
        self.halted = False
        # The best bound of each source, without its certificate, and when it came.
        self.sources: dict[str, tuple[Bound, float]] = {}
        # A proof that there is no schedule, and its reason in words.
        self.refutation: tuple[Certificate, str] | None = None
        self.history: list[Step] = []
        self.warnings: list[str] = []
        self.lock = threading.RLock()

    def elapsed(self) -> float:
        return clock() - self.began

    def offer(self, schedule: Schedule, iteration: int | None = None) -> None:
        evaluation = evaluate(self.instance, self.objective, schedule)
        if evaluation.violations or evaluation.score is None:
            raise InternalError(f"a method gave an infeasible schedule: {evaluation.violations[0].message}")
        with self.lock:
            if self.score is None or evaluation.score < self.score:
                self.best = schedule
                self.score = evaluation.score
                self.record(iteration, float(evaluation.score[0]))
                self._reconcile()

    def prefer(self, schedule: Schedule) -> None:
        """Put a schedule that is just as good in the place of the best."""
        evaluation = evaluate(self.instance, self.objective, schedule)
        with self.lock:
            if evaluation.violations or evaluation.score != self.score:
                raise InternalError("a method preferred a schedule that is not as good")
            self.best = schedule

    def prove(self, bound: Bound) -> None:
        if (bound.certificate is None) == (bound.solver is None):
            raise InternalError(f"the bound from {bound.source} needs either a certificate or a solver")
        if bound.certificate is not None:
            self._check(bound, bound.certificate)
        self._keep(bound)

    def derive(self, source: str, certificate: Certificate) -> None:
        try:
            self.accept_bound(source, certificate)
        except TooCostly as refusal:
            self.warn(f"the bound from {source} is left out: {refusal}")
        except CertificateError as error:
            raise InternalError(f"the certificate from {source} does not hold: {error}") from error

    def accept_bound(self, source: str, certificate: Certificate) -> Fraction:
        """Keep and return what a certificate proves. Raises `CertificateError` if it proves nothing."""
        value, *later = derive_bound(self.instance, self.objective, certificate)
        self._keep(Bound(value, source, certificate, later=tuple(later)))
        return value

    def _keep(self, bound: Bound) -> None:
        with self.lock:
            earlier, _ = self.sources.get(bound.source, (None, None))
            if earlier is None or bound.score > earlier.score:
                # Certificates can be large, and only the best one is ever reported.
                self.sources[bound.source] = (replace(bound, certificate=None), self.elapsed())
            if bound.certificate is not None and bound.score > self.checked.score:
                self.checked = bound
                self.checked_bound = bound.value
            if bound.score > self.leading.score:
                self.leading = bound
                self.bound = bound.value
                self._add_step(None, self._last_recorded_value())
            self._reconcile()

    def _check(self, bound: Bound, certificate: Certificate) -> None:
        """The certificate must prove every term that the bound claims."""
        try:
            derived = derive_bound(self.instance, self.objective, certificate)
        except CertificateError as error:
            raise InternalError(f"the certificate from {bound.source} does not hold: {error}") from error
        terms = zip(bound.score, padded(derived, len(bound.score)), strict=True)
        if any(claimed > proven for claimed, proven in terms):
            raise InternalError(
                f"{bound.source} claims {text(bound.value)}, but its certificate gives {text(derived[0])}"
            )

    def expect(self, value: Fraction) -> None:
        self.expected = max(self.expected, value)

    def refute(self, certificate: Certificate) -> None:
        try:
            self.accept_refutation(certificate)
        except CertificateError as error:
            raise InternalError(f"the proof of infeasibility does not hold: {error}") from error

    def accept_refutation(self, certificate: Certificate) -> None:
        """Raises `CertificateError` unless the certificate shows that there is no schedule."""
        reason = explain_infeasibility(self.instance, certificate)
        with self.lock:
            self.refutation = certificate, reason
            self._reconcile()

    def record(self, iteration: int | None, value: float) -> None:
        with self.lock:
            last = self._last_recorded_value()
            if last is None or value < last:
                self._add_step(iteration, value)

    def warn(self, message: str) -> None:
        with self.lock:
            if message not in self.warnings:
                self.warnings.append(message)

    def _last_recorded_value(self) -> float | None:
        return self.history[-1].objective if self.history else None

    def _add_step(self, iteration: int | None, value: float | None) -> None:
        self.history.append(Step(round(self.elapsed(), 4), iteration, value, float(self.bound)))

    def _reconcile(self) -> None:
        """Close the board if the proofs meet the best schedule. If they contradict it, a method is faulty."""
        if self.refutation is not None:
            if self.score is not None:
                raise InternalError("the instance was proven infeasible, yet a schedule passed")
            self.closed = True
        elif self.score is not None:
            if self.leading.score > self.score:
                raise InternalError(
                    f"the bound {text(self.leading.value)} from {self.leading.source} is above "
                    f"a verified schedule of {text(self.score[0])}"
                )
            self.closed = is_optimal(self.score, self.leading.score)

    def _suffices(self, bound: Bound) -> bool:
        """Whether a bound is as good as the leading one, but for what a solver's floats cost."""
        if self.closed and self.score is not None:
            return is_optimal(self.score, bound.score, self.instance.tolerance)
        if bound.score >= self.leading.score:
            return True
        return 0 < gap(self.bound, bound.value) <= self.instance.tolerance

    def confirmations(self) -> list[Bound]:
        """From each of the independent solvers that reached the leading bound, its proof."""
        by_solver = {bound.solver: bound for bound, _ in self.sources.values() if self._suffices(bound)}
        return [by_solver[solver] for solver in INDEPENDENT_SOLVERS if solver in by_solver]

    def strongest(self) -> tuple[Bound, str]:
        """The bound to report, and the best evidence that there is for it."""

        def will_do(bound: Bound) -> bool:
            # Better evidence is worth a bound that is a hair lower, but not the loss of `optimal`.
            return bound.score >= self.leading.score if self.closed else self._suffices(bound)

        if will_do(self.checked):
            return self.checked, "checked"
        proofs = list(filter(will_do, self.confirmations()))
        if len(proofs) == len(INDEPENDENT_SOLVERS):
            source = " and ".join(proof.source for proof in proofs)
            weaker = min(proofs, key=lambda proof: proof.score)
            return replace(weaker, source=source), "cross-checked"
        return self.leading, "solver"
