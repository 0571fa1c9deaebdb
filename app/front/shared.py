"""All that the workers on one shop's front share: its schedules, its bounds, and the end of the run."""

import math
from dataclasses import replace
from fractions import Fraction

from schedcert.engine.front.archive import Archive
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.front.ledger import Ledger
from schedcert.instances.errors import InternalError
from schedcert.instances.schedule import Schedule
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, common_unit, narrow
from schedcert.solving.board import VerifyingBoard
from schedcert.verify.fronts import geometry
from schedcert.verify.fronts.criteria import Criteria
from schedcert.verify.fronts.geometry import Vector

# About what verifying and writing a point, and each of its rows, will take afterwards.
SECONDS_FOR_A_POINT = 1.5e-3
SECONDS_FOR_A_ROW = 6e-6
# The nominal cost of finding the open corners, for each point and each bound.
SECONDS_PER_VECTOR = 3e-5


def in_whole_units(shop: Workshop, schedule: Schedule) -> Schedule:
    """A feasible schedule with its starts rounded down, which keeps every rule and worsens no objective."""
    rows = schedule.start.argsort(kind="stable")
    if shop.problem == "single" and not shop.all_constraints:
        # Under some objectives it must never be idle, and under none does idling help.
        return shop.schedule_from_order(schedule.keys[0][rows])
    if schedule.unit == shop.unit:
        return replace(schedule, end=None, duration=None)
    unit = common_unit([shop.unit, schedule.unit])
    starts = Scaled(narrow(schedule.start[rows]), schedule.unit).in_unit(unit) // int(shop.unit / unit)
    machines = None if schedule.machine is None else schedule.machine[rows]
    return Schedule(tuple(keys[rows] for keys in schedule.keys), narrow(starts), shop.unit, machine=machines)


class SideBoard(VerifyingBoard):
    """The board of a run on one objective. It halts when the call does."""

    def __init__(self, instance: Workshop, objective: str, call: VerifyingBoard) -> None:
        self._call = call
        self._is_halted = False
        super().__init__(instance, objective, call.began)

    @property
    def halted(self) -> bool:
        return self._is_halted or self._call.halted

    @halted.setter
    def halted(self, value: bool) -> None:
        self._is_halted = value

    def warn(self, message: str) -> None:
        self._call.warn(message)


class SharedFront:
    def __init__(self, criteria: Criteria, run: WorkshopRun, board: VerifyingBoard) -> None:
        self.criteria = criteria
        self.run = run
        self.board = board
        self.archive = Archive(criteria.names)
        self.ledger = Ledger(criteria)
        self.is_complete = False
        # The points and the bounds from which the open corners were last found, and those corners.
        self._corners: tuple[object, object, list[Vector]] = (None, None, [])

    @property
    def points(self) -> list[Vector]:
        return [point.values for point in self.archive.points]

    @property
    def geometry_seconds(self) -> float:
        return SECONDS_PER_VECTOR * (10 + len(self.archive) + len(self.ledger.bounds))

    def offer(self, schedule: Schedule) -> None:
        """Verify a schedule that must be feasible, and keep it unless some point is as good."""
        shop = self.criteria.shop
        schedule = in_whole_units(shop, shop.completed(schedule))
        vector, violations = self.criteria.evaluate(schedule)
        if violations or vector is None:
            raise InternalError(f"a method gave an infeasible schedule: {violations[0]}")
        self.archive.add(vector, schedule)
        if self.board.best is None:
            self.board.offer(schedule)

    def side_run(self, instance: Workshop, objective: str) -> tuple[WorkshopRun, SideBoard]:
        board = SideBoard(instance, objective, self.board)
        run = replace(self.run, instance=instance, objective=objective, board=board, blind=False, kept={})
        return run, board

    def is_settled(self, vector: Vector) -> bool:
        """Whether it is known if some schedule is at most the vector."""
        return self.ledger.refutes(vector) or self.archive.covers(vector)

    def open_corners(self) -> list[Vector]:
        """The corners that no bound refutes. If there is none, the front is complete."""
        points = self.archive.points
        bounds = self.ledger.bounds
        known_points, known_bounds, corners = self._corners
        if points is not known_points or bounds is not known_bounds:
            limits = [bound.limits for bound in bounds]
            corners = geometry.open_corners([point.values for point in points], limits, len(self.criteria))
            self._corners = points, bounds, corners
        if not corners:
            self.is_complete = True
        return corners

    def seconds_left(self) -> float:
        """Before the work must end, so that the points can still be verified and written in time."""
        rows = len(self.criteria.shop.operations)
        return self.run.time_left() - len(self.archive) * (SECONDS_FOR_A_POINT + rows * SECONDS_FOR_A_ROW)

    def stopped(self) -> bool:
        return self.is_complete or self.run.stopped() or self.seconds_left() <= 0

    def caps(self, vector: Vector) -> dict[str, Fraction]:
        rows = zip(self.criteria.names, vector, self.criteria.units, strict=True)
        return {name: count * unit for name, count, unit in rows if count != math.inf}
