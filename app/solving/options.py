"""The options of a call, validated once for the command line and the library alike."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from schedcert.instances.errors import InputError, shown
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import whole
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.proof_request import ProofRequest
from schedcert.solving.saved_proofs import SavedProof

DEFAULT_SECONDS = 10.0
MAX_WORKERS = 1024


def seconds(value: Any, what: str) -> float:
    try:
        if float(value) >= 0:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be a number of seconds, at least 0, not {shown(value)}")


@dataclass
class Options:
    """`schedcert.solve` explains the public ones."""

    method: Any = "auto"
    params: Mapping[str, Any] | None = None
    objective: str | None = None
    time_limit: float | None = None
    iterations: int | None = None
    workers: int | None = None
    seed: int = 0
    cross_check: bool = False
    # When the time limit began to run.
    began: float = field(default_factory=clock)
    # Called many times a second in the caller's thread.
    watch: Callable[[VerifyingBoard], None] | None = None
    # The seconds of the time limit that are left for work after the call.
    kept_back: float = 0.0
    # Whether solvers get a process of their own.
    isolate: bool = True
    # Of earlier results. A call uses those that fit its instance and its objective.
    proofs: tuple[SavedProof, ...] = ()
    # Where and how a long proof is to grow, if one is asked for.
    long_proof: ProofRequest | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            self.time_limit = seconds(self.time_limit, "the time limit")
        if self.iterations is not None:
            self.iterations = min(whole(self.iterations, "the number of iterations", 1), 2**53)
        if self.workers is not None:
            self.workers = min(whole(self.workers, "the number of workers", 1), MAX_WORKERS)
        self.seed = whole(self.seed, "the seed")
        if self.params is not None and not isinstance(self.params, Mapping):
            raise InputError(f"params must be a dict of settings, not {shown(self.params)}")

    @property
    def limit(self) -> float:
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_SECONDS if self.iterations is None else math.inf

    def seconds_left(self) -> float:
        """Of the time limit. Infinite if there is none."""
        return max(0.0, self.began + self.limit - clock())

    def with_share_of_iterations(self, share: float) -> "Options":
        if self.iterations is None:
            return replace(self)
        return replace(self, iterations=max(1, round(share * self.iterations)))

    def with_share_of_limit(self, share: float) -> "Options":
        return replace(self, time_limit=share * self.limit) if self.limit < math.inf else self

    def without_search(self) -> "Options":
        """For only a first schedule and the quick bounds, as after Ctrl-C."""
        return replace(self, method="auto", params=None, time_limit=0)
