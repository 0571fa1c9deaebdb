"""Work that goes on in slices, so that `auto` can share the time and the workers among several kinds."""

from typing import Protocol


class Effort(Protocol):
    """A search or a bound. One thread advances it at a time, though not always the same one."""

    @property
    def finished(self) -> bool:
        """Whether more slices would gain nothing."""

    def advance(self) -> float:
        """Work for some 10 to 50 ms, and post what is worth posting.

        Returns the seconds that the work would nominally take, from counts and never from the clock.
        The caller charges them to the pace.
        """

    def conclude(self) -> None:
        """Post whatever is still held back. It is called last, and before any long pause."""


class Search(Effort, Protocol):
    """One worker's search for better schedules."""

    @property
    def stale(self) -> bool:
        """Whether it has long found nothing, so that its time is better spent on a bound."""
