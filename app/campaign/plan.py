"""What a campaign is to run. A later command may only add seeds, methods and instances."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from schedcert.instances.errors import InputError
from schedcert.output.file_names import file_names

MAX_RUNS = 10_000_000
_OPTIONS = ("objective", "time_limit", "iterations", "bound_time")


@dataclass(frozen=True)
class CampaignPlan:
    """Its fields are stored as they are."""

    # Each name with a digest of the instance.
    instances: Mapping[str, str]
    # Each label with what it stands for, such as a program's arguments, or else None.
    methods: Mapping[str, list[str] | None]
    objective: str | None
    seeds: int
    seed: int
    time_limit: float | None
    iterations: int | None
    bound_time: float
    # Whether the papers' methods go on past their papers' iterations. Older folders do not say.
    whole_time: bool = False

    def __post_init__(self) -> None:
        if self.run_count > MAX_RUNS:
            raise InputError(f"that makes {self.run_count:,} runs, and the limit is {MAX_RUNS:,}")
        if math.inf in (self.time_limit, self.bound_time):
            raise InputError("a campaign's time limits must be finite")
        if self.whole_time and self.iterations is not None:
            raise InputError("--whole-time lets only the clock end a run, so it cannot go with --iterations")

    @property
    def run_count(self) -> int:
        return len(self.instances) * len(self.methods) * self.seeds

    @property
    def seed_range(self) -> range:
        return range(self.seed, self.seed + self.seeds)

    @property
    def seeds_in_words(self) -> str:
        return f"{self.seed} to {self.seed + self.seeds - 1}" if self.seeds > 1 else str(self.seed)

    @cached_property
    def _positions(self) -> tuple[dict[str, int], ...]:
        return tuple({name: at for at, name in enumerate(names)} for names in (self.instances, self.methods))

    def place(self, instance: str, method: str, seed: int) -> tuple[int, int, int]:
        """A run's position along the instances, the methods and the seeds. KeyError if it is not planned."""
        if seed not in self.seed_range:
            raise KeyError(seed)
        return self._positions[0][instance], self._positions[1][method], seed - self.seed

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.instances), len(self.methods), self.seeds

    @cached_property
    def file_names(self) -> dict[str, str]:
        return file_names(self.instances)

    def differences(self, stored: "CampaignPlan") -> Iterator[str]:
        """What keeps this plan from taking over the stored one's runs."""
        if not (self.seed <= stored.seed and stored.seed_range.stop <= self.seed_range.stop):
            yield f"the seeds were {stored.seeds_in_words} and are now {self.seeds_in_words}"
        for name in _OPTIONS:
            then = getattr(stored, name)
            now = getattr(self, name)
            if then != now:
                yield f"--{name.replace('_', '-')} was {_spelt(then)} and is now {_spelt(now)}"
        if stored.whole_time != self.whole_time:
            yield f"--whole-time was {'given' if stored.whole_time else 'not given'}"
        for kind, changed in (("instances", "the content of"), ("methods", "the command of")):
            then = getattr(stored, kind)
            now = getattr(self, kind)
            if dropped := [name for name in then if name not in now]:
                yield f"the {kind} no longer include {_few(dropped)}"
            if altered := [name for name in now if name in then and then[name] != now[name]]:
                yield f"{changed} {_few(altered)} has changed"


def _spelt(value: Any) -> str:
    return "not given" if value is None else str(value).removesuffix(".0")


def _few(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
