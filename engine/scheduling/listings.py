"""How a problem lists its efforts for the scheduler.

Each listing declares the features that it takes, and the scheduler passes over those that do not support the
instance. A listing's functions import their modules only when called, so a run loads only what it uses.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from schedcert.engine.effort import Bounder, Effort, Search
from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.instances.features import Declaration, Support

Common = TypeVar("Common")


@dataclass(frozen=True)
class Shares:
    """How the time is divided between schedules and bounds.

    Attributes
    ----------
    bounding
        The share of all the workers' time that goes to bounds while they pay.
    stale
        The share of a worker's time that goes to its bounds once its search is stale, or a proof is near.
    search_worth
        What it is reckoned to cost, as a share of the best value, to take all of the search's time away.
        Bounds pay while they gain faster than that.
    """

    bounding: float
    stale: float
    search_worth: float


@dataclass(frozen=True)
class WaitingTime:
    """A share of the run's time, but at most so many seconds."""

    share: float
    most_seconds: float = math.inf

    def seconds(self, pace: Pace) -> float:
        return min(self.share * pace.total, self.most_seconds)

    def is_over(self, pace: Pace) -> bool:
        return pace.now() >= self.seconds(pace)


AT_ONCE = WaitingTime(0)
USUAL_HEAD_START = WaitingTime(0.05, 0.05)


@dataclass
class Context:
    """What an effort is started with."""

    run: Run[Any]
    pace: Pace
    shares: Shares
    searches: Sequence[Search] = ()
    _common: dict[object, Any] = field(default_factory=dict)

    def common(self, make: Callable[[Run[Any], Pace], Common]) -> Common:
        """What several efforts share, such as the best job order. It is made when first asked for."""
        if make not in self._common:
            self._common[make] = make(self.run, self.pace)
        return self._common[make]

    def is_search_stale(self) -> bool:
        return any(search.stale for search in self.searches)


@dataclass(frozen=True)
class SearchListing:
    """`start` gives a search for each worker, or none if it does not suit the instance or the objective.

    The first listing that supports the instance and gives searches is taken.
    """

    name: str
    support: Support
    start: Callable[[Context], Sequence[Search]]


@dataclass(frozen=True)
class BoundListing:
    """A lower bound.

    Attributes
    ----------
    start
        Gives None if the bound does not suit the instance's size or the objective.
    head_start
        How much nominal work the search does first. Bounds need a good schedule to aim at, and an easy shop
        is closed by the search alone.
    yields_for
        How long it leaves its worker to other bounds, while there are any.
    is_shared
        Whether any number of workers may advance it at once. Otherwise it stays with one.
    precedes_solver
        Whether the solver waits until it has finished.
    """

    name: str
    support: Declaration
    start: Callable[[Context], Bounder | None]
    head_start: WaitingTime = USUAL_HEAD_START
    yields_for: WaitingTime = AT_ONCE
    is_shared: bool = False
    precedes_solver: bool = False


@dataclass(frozen=True)
class ExactSearchListing:
    """A search that asks for a better schedule than the best, and so ends in a proof if there is none.

    Workers that have no bound of their own run it: for `share` of their time from `head_start` on, and for
    `share_once_stale` when their usual search finds no more. `start` is also given the worker's number.
    """

    name: str
    support: Declaration
    start: Callable[[Context, int], Effort | None]
    share: float
    share_once_stale: float
    head_start: WaitingTime = AT_ONCE


@dataclass(frozen=True)
class SolverListing:
    """An outside solver, which is asked once. `ask` is given its seconds and its workers.

    It gets half of the workers for `share` of the time that is left, and never more than half of a lone
    worker's.
    """

    name: str
    support: Support
    suits: Callable[[Context], bool]
    ask: Callable[[Context, float, int], None]
    share: float = 1.0


Listing = SearchListing | BoundListing | ExactSearchListing | SolverListing
