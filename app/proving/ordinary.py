"""The ordinary methods' part in a long proof: a start on all workers, and then short stints on one."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.run import Run
from schedcert.numeric.compiling import clock
from schedcert.solving.isolated import call_isolated
from schedcert.solving.methods import Method, problem_for

START_SHARE = 0.2
MAX_START_SECONDS = 2.0
# Of one worker's time: for better schedules, and for `auto` while its bound is the better one.
SEARCH_SHARE_SOLVING = 0.1
SEARCH_SHARE_SURVEYING = 0.04
AUTO_SHARE = 0.5
# A method begins anew in each stint, so each lasts this share of all before it, within these limits.
STINT_GROWTH = 0.3
SHORTEST_STINT = 1.0
LONGEST_STINT = 120.0


def _call(method: Method, run: Run[Any]) -> None:
    settings = {name: setting.default for name, setting in method.settings.items()}
    if method.isolated:
        call_isolated(method.target, run, **settings)
    else:
        method.target(run, **settings)


class OrdinaryMethods:
    """`auto` is the method that the call would have run without a folder."""

    def __init__(self, run: Run[Any], auto: Method, *, survey: bool) -> None:
        self._run = run
        self._auto = auto
        methods = problem_for(run.instance, run.objective).methods
        able = (method for method in methods if method.support.supports(run.instance))
        self._search = next((method for method in able if method.name == "search"), auto)
        self._search_share = SEARCH_SHARE_SURVEYING if survey else SEARCH_SHARE_SOLVING
        # A run that goes on from a better schedule does not repeat the searches of the one before.
        self._seeds = random.Random(f"{run.seed} {run.value} {run.checked_bound}")
        # The seconds that are due to it, and those that its stints have had.
        self._owed = 0.0
        self._spent = 0.0
        self._counted_until = clock()

    def _afresh(self, seconds: float, workers: int | None = None) -> Run[Any]:
        return replace(self._run.part(seconds, workers), seed=self._seeds.getrandbits(31))

    def start(self, limit: float) -> None:
        """It takes longer only while there is no schedule."""
        seconds = min(START_SHARE * limit, MAX_START_SECONDS)
        _call(self._auto, self._run.part(seconds))
        while self._run.best is None and not self._run.stopped():
            seconds *= 2
            _call(self._auto, self._afresh(seconds))
        self._counted_until = clock()

    def take_the_rest(self) -> None:
        _call(self._auto, self._afresh(self._run.time_left()))

    def due_stint(self, *, is_ahead: bool) -> Callable[[], None] | None:
        """Work for one thread, if it is due. It `is_ahead` while the long proof has not passed its bound."""
        now = clock()
        self._owed += (AUTO_SHARE if is_ahead else self._search_share) * (now - self._counted_until)
        self._counted_until = now
        seconds = min(max(SHORTEST_STINT, STINT_GROWTH * self._spent), LONGEST_STINT)
        if self._owed < seconds or self._run.time_left() < 2 * seconds or self._run.is_checking:
            return None
        seconds = min(self._owed, 2 * seconds, self._run.time_left() / 2)
        self._owed -= seconds
        self._spent += seconds
        return partial(_call, self._auto if is_ahead else self._search, self._afresh(seconds, 1))
