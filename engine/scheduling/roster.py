"""The efforts of one run, once started. One that runs out of memory ends alone, with a warning."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from schedcert.engine.effort import Bounder, Effort, Search
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    ExactSearchListing,
    Listing,
    SearchListing,
)

Returned = TypeVar("Returned")


@dataclass(frozen=True)
class StartedBound:
    listing: BoundListing
    effort: Bounder


class Roster:
    """It starts the searches and the bounds at once, and an exact search only when asked to."""

    def __init__(self, context: Context, listings: Sequence[Listing]) -> None:
        self._context = context
        self._names: dict[Effort, str] = {}
        self._out_of_memory: set[Effort] = set()
        self.exact_listing = next((each for each in listings if isinstance(each, ExactSearchListing)), None)
        self.searches = self._start_searches(listings)
        # Bounds may ask whether the search is stale.
        context.searches = self.searches
        self.bounds = self._start_bounds(listings)

    def _within_memory(self, name: str, step: Callable[[], Returned]) -> Returned | None:
        """None if the step ran out of memory."""
        try:
            return step()
        except MemoryError:
            self._context.run.warn(f"{name} ran out of memory, and the run went on without it")
            return None

    def _start_searches(self, listings: Sequence[Listing]) -> Sequence[Search]:
        for listing in listings:
            if isinstance(listing, SearchListing):
                searches = self._within_memory(listing.name, partial(listing.start, self._context))
                if searches is None:
                    return []
                if searches:
                    self._names.update(dict.fromkeys(searches, listing.name))
                    return searches
        return []

    def _start_bounds(self, listings: Sequence[Listing]) -> list[StartedBound]:
        bounds = []
        for listing in listings:
            if isinstance(listing, BoundListing):
                effort = self._within_memory(listing.name, partial(listing.start, self._context))
                if effort is not None:
                    bounds.append(StartedBound(listing, effort))
                    self._names[effort] = listing.name
        return bounds

    def start_exact_search(self, listing: ExactSearchListing, worker_number: int) -> Effort | None:
        effort = self._within_memory(listing.name, partial(listing.start, self._context, worker_number))
        if effort is not None:
            self._names[effort] = listing.name
        return effort

    def is_active(self, effort: Effort) -> bool:
        return effort not in self._out_of_memory and not effort.finished

    def active_among(self, bounds: Iterable[StartedBound]) -> list[StartedBound]:
        return [bound for bound in bounds if self.is_active(bound.effort)]

    def advance(self, effort: Effort) -> float | None:
        """The nominal seconds of one slice. None if it ran out of memory."""
        seconds = self._within_memory(self._names[effort], effort.advance)
        if seconds is None:
            self._out_of_memory.add(effort)
        return seconds

    def conclude(self, effort: Effort | None) -> None:
        if effort is not None and effort not in self._out_of_memory:
            self._within_memory(self._names[effort], effort.conclude)
