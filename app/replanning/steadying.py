"""The work on the previous plan, before and after the search for the objective, and its share of the time."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.run import Board
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.former_plan import NONE
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.replanning.former import former_order, former_plan, repaired, twin_for_search
from schedcert.replanning.shortlist import Shortlist
from schedcert.replanning.situation import Situation
from schedcert.solving.driver import new_run, supervise
from schedcert.solving.isolated import call_isolated
from schedcert.solving.options import Options

if TYPE_CHECKING:
    import schedcert.heuristics.constrained.packed_rules
    import schedcert.heuristics.constrained.steady.search
    import schedcert.models.constrained.fewest_moves
    from schedcert.heuristics.constrained.packed_rules import PackedRules
else:
    from schedcert.numeric.late_imports import schedcert

# Of the time or the iterations, the shares for mending the previous plan, and for moving less at the end.
MENDING_SHARE = 0.15
STEADYING_SHARE = 0.35
# However long start-up took, the search for fewer moves gets this long, or a share of a shorter limit.
LEAST_SECONDS = 0.2
# With so few operations to place, CP-SAT seeks fewer moves still, if it has the time to load.
MAX_EXACT_OPERATIONS = 15
LEAST_EXACT_SECONDS = 1.5
MAX_EXACT_SECONDS = 3.0
_NO_SEARCH = (
    "no search for fewer moves takes this instance and objective, so only the repaired plan was compared"
)


class _ShortlistingBoard:
    """A board whose offers go to the shortlist, since they are closer and not better."""

    def __init__(self, board: Board, shortlist: Shortlist) -> None:
        self._board = board
        self._shortlist = shortlist

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)

    def offer(self, schedule: Schedule, iteration: int | None) -> None:
        self._shortlist.add_unchecked(schedule)


def _fewest_moves(run: WorkshopRun, **settings: Any) -> None:
    """A model that is too large shows only as it is built."""
    with suppress(InputError):
        schedcert.models.constrained.fewest_moves.solve(run, **settings)


class Steadying:
    """Fills its `shortlist` with plans that are close to the previous one."""

    def __init__(self, situation: Situation, objective: str, slack: Fraction, options: Options) -> None:
        self._twin = twin_for_search(situation)
        self._former = former_plan(situation, self._twin)
        self._options = replace(options, objective=objective, watch=None)
        self._callers_options = options
        self._objective = objective
        self._repairs: list[Plan] = []
        self.shortlist = Shortlist(situation, self._twin, objective, slack)
        self.is_interrupted = False
        self.warnings: list[str] = []

    @cached_property
    def _packed(self) -> "PackedRules | None":
        if self._objective not in OBJECTIVES or self._former.start.dtype == object:
            return None
        return schedcert.heuristics.constrained.packed_rules.packed(self._twin, self._objective)

    @property
    def _is_settled(self) -> bool:
        """Whether the previous plan can stay as it is."""
        is_unchanged = self.shortlist.best is not None and not self.shortlist.chosen.changes.changed
        return is_unchanged or bool(self._former.is_fixed.all())

    def _part(self, options: Options, share: float, *, then: float) -> Options:
        """With a share of the budget. `then` is the share that is still needed after it."""
        left = options.seconds_left()
        kept_back = left * then / (share + then) if left < math.inf else 0.0
        return replace(options.with_share_of_iterations(share), kept_back=kept_back)

    def _supervise(self, work: Callable[[WorkshopRun], None], options: Options) -> None:
        run, board = new_run(self._twin, options)
        if best := self.shortlist.best:
            # With a schedule in hand, the work is not waited for beyond its time.
            board.best = best.schedule
        self.is_interrupted |= supervise(lambda: work(run), board, options)
        self.warnings += board.warnings

    def mend(self) -> None:
        """Make the previous plan feasible again, with new work both as early as it can be and at the end."""
        former = self._former
        has_new = bool(((former.start == NONE) & ~former.is_fixed).any())

        def work(run: WorkshopRun) -> None:
            for new_first in (True, False) if has_new else (True,):
                plan = repaired(self._twin, former, lambda: run.interrupted, new_first=new_first)
                if plan is not None:
                    self.shortlist.add(plan)
                    self._repairs = self._repairs or [plan]
            # Even a short limit gets the repair that fills gaps, which is quick and gains much.
            if self._is_settled or run.interrupted or not self._options.limit or self._packed is None:
                return
            order = np.array(former_order(self._twin, former, new_first=True), dtype=np.int64)
            search = schedcert.heuristics.constrained.steady.search
            self._repairs = [search.mended(run, self._packed, former, self.shortlist, order), *self._repairs]

        self._supervise(work, self._part(self._options, MENDING_SHARE, then=1 - MENDING_SHARE))

    def options_for_objective(self, *, survey: bool) -> Options:
        """After Ctrl-C the quick bounds must do."""
        options = self._callers_options
        if self.is_interrupted:
            return replace(options.without_search(), cross_check=False)
        then = 0.0 if survey else STEADYING_SHARE
        return self._part(options, 1 - MENDING_SHARE - then, then=then)

    def _solve_exactly(self, run: WorkshopRun) -> None:
        moves = self.shortlist.chosen.changes.moves
        count = int((self._former.start != NONE).sum())
        has_moves = moves.machine_or_turn or moves.start
        if not has_moves or (run.isolate and run.time_left() < LEAST_EXACT_SECONDS):
            return
        # One operation that keeps its machine and its turn outweighs all that keep their starts.
        score = (count + 1) * (count - moves.machine_or_turn) + count - moves.start
        board = cast(Board, _ShortlistingBoard(run.board, self.shortlist))
        share = replace(run.part(MAX_EXACT_SECONDS) if run.iterations is None else run, board=board)
        call_isolated(_fewest_moves, share, former=self._former, cap=self.shortlist.cap, least_score=score)

    def steady(self) -> None:
        """It gets whatever time the search for the objective has left."""
        is_small = (~self._former.is_fixed).sum() <= MAX_EXACT_OPERATIONS

        def work(run: WorkshopRun) -> None:
            least = min(LEAST_SECONDS, STEADYING_SHARE * self._options.limit)
            run = replace(run, deadline=max(run.deadline, clock() + least))
            if self._packed is not None:
                search = schedcert.heuristics.constrained.steady.search
                search.steady(run, self._packed, self._former, self.shortlist, self._repairs)
            elif not is_small:
                run.warn(_NO_SEARCH)
            if is_small:
                self._solve_exactly(run)

        if not (self.is_interrupted or self._is_settled):
            self._supervise(work, self._part(self._options, STEADYING_SHARE, then=0.0))
