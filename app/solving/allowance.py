"""How a call spends its time limit: when the method must stop, and how long it is waited for."""

import math

from schedcert.explaining.sizes import explaining_seconds
from schedcert.instances.base import Instance
from schedcert.instances.saved_form import saved_setup_count, setup_count
from schedcert.numeric.compiling import clock, loading_seconds
from schedcert.solving.options import Options

# A large result takes a while to put together and write, so the method stops that much before the limit.
FINISH_SECONDS_PER_ROW = 1e-5
# A result holds its instance, of which the set-ups can be by far the largest part.
FINISH_SECONDS_PER_SETUP = 1.3e-7
# Those that it holds by family cost far less.
FINISH_SECONDS_PER_UNWRITTEN_SETUP = 2e-8
MAX_FINISH_SHARE = 0.25

# How long a method is waited for after its deadline: these seconds or this share of the limit, if more.
GRACE_SECONDS = 0.5
GRACE_SHARE = 0.06

# However long start-up took, a search gets this share of the limit, up to these seconds. With their own
# shorter grace, they stay within the second by which a call may pass its limit.
FAIR_SHARE = 0.5
MAX_FAIR_SECONDS = 0.5
FAIR_GRACE_SECONDS = 0.3
# So short a search could do nothing for a larger instance.
MAX_FAIR_ROWS = 10_000

# The user is warned if start-up took more than this share of the limit.
MAX_START_UP_SHARE = 0.75


class Allowance:
    """The time of one call. Moments are on `compiling.clock`.

    Attributes
    ----------
    deadline
        When the method must stop.
    give_up
        When the caller stops waiting for it.
    """

    def __init__(self, instance: Instance, options: Options) -> None:
        self._began = options.began
        self._limit = options.limit
        rows = math.prod(len(labels) for labels in instance.labels)
        written = saved_setup_count(instance)
        writing = FINISH_SECONDS_PER_ROW * rows + FINISH_SECONDS_PER_SETUP * written
        writing += FINISH_SECONDS_PER_UNWRITTEN_SETUP * (setup_count(instance) - written)
        finishing = min(writing + explaining_seconds(instance), MAX_FINISH_SHARE * self._limit)
        self.deadline = self._began + self._limit - finishing - options.kept_back
        self.give_up = self.deadline + max(GRACE_SECONDS, GRACE_SHARE * self._limit)
        self._fair_seconds = min(FAIR_SHARE * self._limit, MAX_FAIR_SECONDS) if rows <= MAX_FAIR_ROWS else 0
        self._search_began: float | None = None
        self._loading_before_search = 0.0

    def begin_search(self) -> None:
        """Start-up is over. If it left less than a fair chance, the deadline moves."""
        now = clock()
        self._loading_before_search = loading_seconds()
        if self._fair_seconds:
            self.deadline = max(self.deadline, now + self._fair_seconds)
            self.give_up = max(self.give_up, self.deadline + FAIR_GRACE_SECONDS)
        # This comes last, since the caller's thread may ask `is_spent` at any moment.
        self._search_began = now

    def is_spent(self) -> bool:
        """Whether to stop waiting. A search that is owed a fair chance is waited for until it has begun."""
        if self._fair_seconds and self._search_began is None:
            return False
        return clock() >= self.give_up

    def _start_up_seconds(self) -> float:
        """All that came before the search, and the loading of kernels within it."""
        if self._search_began is None:
            return clock() - self._began
        loading = loading_seconds() - self._loading_before_search
        return self._search_began - self._began + loading

    def start_up_warning(self) -> str | None:
        """What to tell a user whose time limit went mostly on start-up."""
        start_up = self._start_up_seconds()
        # With a limit of 0 the user asked for no search.
        if not self._limit or start_up <= MAX_START_UP_SHARE * self._limit:
            return None
        return (
            f"start-up (imports, reading, loading compiled code and a first schedule) took {start_up:.2g} s, "
            f"so the time limit of {self._limit:g} s left the search little or no time: give it a longer one"
        )
