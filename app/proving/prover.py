"""What the driver of a long proof asks of each kind of proof."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from schedcert.instances.bound import Certificate
from schedcert.verify.proof_folders import PartCheck

# A function of `stopped`, which pickles. Once `stopped()` holds it returns soon, with what it has.
Work = Callable[[Callable[[], bool]], Any]


@dataclass(frozen=True)
class ProofBudget:
    """What there is to prove with, at this moment."""

    # How many tasks are worked on at once, and how many should be under way. A cluster has some in waiting.
    workers: int
    slots: int
    # On the clock. Infinite if there is no limit.
    seconds_left: float


class ProofTask(Protocol):
    @property
    def work(self) -> Work: ...


class Store(Protocol):
    """The files of a proof's folder, each named by its SHA-256."""

    path: Path

    def put(self, content: bytes) -> str: ...


class Prover(Protocol):
    """It is made from a run that has a schedule, a `Store`, and what `to_json` last gave, if anything.

    The driver calls one method at a time, but for `checked` and `is_wanted_back`, which any thread may call.
    """

    # The name of its bounds.
    source: str

    @property
    def is_finished(self) -> bool:
        """Whether it can do no more for this run."""

    def next_task(self, budget: ProofBudget) -> ProofTask | None:
        """None if there is nothing to do until another task has come back."""

    def is_wanted_back(self, task: Any) -> bool:
        """Whether a task should stop early: its work is of no more use, or is to be shared."""

    def checked(self, task: Any, outcome: Any) -> Any:
        """Store and check what the task's work returned. Raises `CertificateError` if that does not hold."""

    def accept(self, task: Any, checked: Any) -> None: ...

    def give_back(self, task: Any) -> None:
        """The task was lost, and is to be done again."""

    def certificate(self) -> Certificate | None:
        """The best finished proof, without its `folder`. The same object, until there is a better."""

    def part_checks(self) -> list[PartCheck]:
        """Of every part that it holds, finished proof or not."""

    def discard(self, digest: str) -> None:
        """That part is missing or damaged, and is to be made again."""

    def files(self) -> set[str]:
        """The digests of all the files that it still needs."""

    def to_json(self) -> Mapping[str, Any]:
        """All that a later run needs. Tasks that are under way count as not begun."""

    def progress(self) -> str:
        """In a few words, such as 'proving 1606, 3 cases open'."""
