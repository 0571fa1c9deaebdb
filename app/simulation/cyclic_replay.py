"""A cyclic plan with other lengths. Each run starts as planned, or as soon after that as it can."""

from fractions import Fraction

import numpy as np

from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import Ints, Scaled, common_unit, narrow, product
from schedcert.simulation.outcomes import PARTS, Outcomes, drawn_times, in_user_units
from schedcert.verify.cyclic.curves import penalty
from schedcert.verify.cyclic.schedule import OBJECTIVES

RUNS_AT_ONCE = 200_000
RUNS_IN_ALL = 5_000_000


class CyclicReplay:
    def __init__(self, plant: CyclicInstance, objective: str, schedule: Schedule) -> None:
        self._plant = plant
        self._objective = objective
        self._unit = common_unit([plant.unit, schedule.unit]) / PARTS
        self._parts = int(plant.unit / self._unit)
        runs = schedule.keys[0] * plant.machine_count + schedule.keys[1]
        starts = Scaled(narrow(schedule.start), schedule.unit).in_unit(self._unit)
        self._planned = starts[np.argsort(runs)].astype(object)
        self.size = plant.run_count
        self.batch = max(1, RUNS_AT_ONCE // (self.size + len(plant.before)))
        self.usual_draws = RUNS_IN_ALL // (self.size + len(plant.before) * plant.cycle_count)
        self.subjects = [
            {"cycle": cycle, "machine": each} for cycle in plant.cycles for each in plant.machines
        ]
        self.due: list[Fraction | None] = [end * plant.unit for end in plant.window_ends.ravel().tolist()]

    def _finer(self, by_run: Ints) -> Ints:
        return product(by_run.ravel(), self._parts)

    def _starts(self, lengths: Ints) -> Ints:
        plant = self._plant
        # By cycle, machine and draw.
        lengths = lengths.T.reshape(*plant.shape, -1)
        starts = np.repeat(self._planned.reshape(*plant.shape, 1), lengths.shape[2], axis=2)
        for cycle in range(1, plant.cycle_count):
            ends = starts[cycle - 1] + lengths[cycle - 1]
            np.maximum.at(starts[cycle], plant.after, ends[plant.before])
        return starts.reshape(self.size, -1).T

    def outcomes(self, factors: Ints) -> Outcomes:
        plant = self._plant
        lengths = drawn_times(self._finer(plant.durations), factors)
        starts = self._starts(lengths)
        ends = starts + lengths
        earliness = self._finer(plant.window_starts) - starts
        lateness = ends - self._finer(plant.window_ends)
        runs = np.tile(np.arange(self.size), len(factors))
        penalties = np.maximum(
            penalty(plant.early, runs, narrow(earliness.ravel()), self._parts),
            penalty(plant.late, runs, narrow(lateness.ravel()), self._parts),
        )
        by_draw = penalties.astype(object).reshape(-1, *plant.shape)
        values = [OBJECTIVES[self._objective](each) for each in by_draw]
        is_too_late = np.asarray((starts > self._finer(plant.latest_starts)).any(axis=1))
        return Outcomes(
            values=in_user_units(values, self._unit * plant.slope_unit),
            ends=in_user_units(ends, self._unit),
            is_on_time=lateness <= 0,
            broken={"the latest starts": is_too_late},
        )
