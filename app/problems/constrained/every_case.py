"""The checked answer for a tiny instance that the clauses have not closed, as when its times are vast."""

from collections.abc import Iterator

from schedcert.engine.constrained.machine_time import with_slack_limit
from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.bound import Certificate
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.models.constrained import enumeration
from schedcert.verify.checkers import explain_infeasibility
from schedcert.verify.fields import CertificateError

# Nominal, of one pass through the cases.
PASS_SECONDS = 0.02


class EveryCase(BounderInSteps):
    """Enumeration finds the best schedule, and the checker then goes through all the cases for itself."""

    def __init__(self, run: WorkshopRun) -> None:
        self._run = run
        self._clash: Certificate | None = None
        super().__init__()

    def conclude(self) -> None:
        clash = self._clash
        self._clash = None
        if clash is not None:
            self._run.refute(clash)

    def _is_clash(self, sources: list[int]) -> bool:
        certificate = {"kind": "no-case", "constraints": sources}
        try:
            explain_infeasibility(self._run.instance, certificate)
        except CertificateError:
            return False
        self._clash = certificate
        return True

    def _refuting(self, target: int) -> Certificate:
        if self._run.objective not in MACHINE_OBJECTIVES:
            return {"kind": "every-case", "refuted": target}
        with_the_limit = list(range(len(self._run.instance.all_constraints) + 1))
        return {
            "kind": "capped",
            "refuted": target,
            "refutation": {"kind": "no-case", "constraints": with_the_limit},
        }

    def _work(self) -> Iterator[float]:
        run = self._run
        if enumeration.refusal(with_slack_limit(run.instance, run.objective).rules):
            return
        enumeration.solve(run)
        if run.interrupted or not run.time_left():
            return
        if run.value is not None:
            best = run.value // run.instance.unit_of(run.objective)
            if best and run.checked_bound < run.value:
                run.derive("trying every case", self._refuting(best - 1))
            yield PASS_SECONDS
            return
        sources = list(range(len(run.instance.all_constraints)))
        if not self._is_clash(sources):
            return
        # Twice, since closed times and transports can be left out only after what needs them.
        for source in sources * 2:
            fewer = [each for each in sources if each != source]
            if fewer != sources and self._is_clash(fewer):
                sources = fewer
            yield PASS_SECONDS
        self.conclude()
