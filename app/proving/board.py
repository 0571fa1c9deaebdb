"""The board of a long proof, which also keeps the best certificate that needs no folder."""

from schedcert.instances.base import Instance
from schedcert.instances.bound import Bound, Certificate
from schedcert.solving.board import VerifyingBoard


def stands_alone(certificate: Certificate) -> bool:
    return "folder" not in certificate


def digests_in(certificate: Certificate) -> set[str]:
    return {row["sha256"] for row in certificate["parts"]}


class ProvingBoard(VerifyingBoard):
    """Of two certificates that are as good, it reports the one that stands alone."""

    def __init__(self, instance: Instance, objective: str, began: float) -> None:
        super().__init__(instance, objective, began)
        self.trivial = self.checked
        self.ordinary = self.checked

    def _keep(self, bound: Bound) -> None:
        with self.lock:
            super()._keep(bound)
            if bound.certificate is None or not stands_alone(bound.certificate):
                return
            if bound.score > self.ordinary.score:
                self.ordinary = bound
            if self.ordinary.score >= self.checked.score:
                self.checked = self.ordinary
