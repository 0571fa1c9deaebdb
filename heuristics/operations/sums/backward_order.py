"""A job order for a large shop, from the machines' loads alone.

In a long queue a job ends about when the busiest machine has done all the work that ranks before it. So the
order is built from its end. The last job is one that would be on time even there, or else the one that
frees the busiest machines most for its weight (Mastrolilli and others 2010).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from schedcert.heuristics.operations.machine_options import MachineOptions
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.priority_annealer import FIRST_PENALTIES, PriorityAnnealer
from schedcert.heuristics.operations.team import Team
from schedcert.heuristics.slices import TryBudget
from schedcert.numeric.numbers import Floats, Int64s

# A large shop's jobs are ranked several at a time, in so many rounds.
MAX_ROUNDS = 200
SECONDS_PER_ROUND = 2e-5
SECONDS_PER_RANKED_JOB = 3e-8
SECONDS_PER_LOAD = 4e-10
# The first values of the settings that `BackwardOrder.order` takes.
FIRST_SETTINGS = (0.25, 0.9, 0.07, 3.0)
MAX_TRIALS = 120
# A trial changes this share of the settings, each by a factor whose logarithm has that deviation.
CHANGED_SHARE = 0.4
DEVIATION = 0.5
# Stands for a load or a weight of 0.
TINY = 1e-12


class JobLoads(NamedTuple):
    """`work` and `setups` are by job and machine, and the other arrays by job."""

    work: Floats
    setups: Floats
    lengths: Floats
    due: Floats
    weights: Floats
    mean_time: float


def job_loads(packed: PackedShop) -> JobLoads:
    """An operation's work is spread evenly over its machines."""
    options = MachineOptions(packed)
    counts = np.diff(options.first)
    operation = np.repeat(np.arange(packed.size), counts)
    shortest = np.minimum.reduceat(options.time, options.first[:-1])
    cells = packed.job[operation], options.machine
    work = np.zeros((len(packed.jobs), packed.machine_count))
    np.add.at(work, cells, (shortest / counts)[operation])
    # The last mean is for the machines that have no table.
    mean_setups = np.array([*(table.mean() for table in packed.setups), 0.0])
    setups = np.zeros_like(work)
    np.add.at(setups, cells, mean_setups[packed.choices["table"][options.choice]] / counts[operation])
    due = packed.jobs["due"]
    weights = np.where(due < packed.horizon, packed.jobs["weight"], 0)
    return JobLoads(work, setups, work.sum(axis=1), due, weights, packed.mean_time)


class BackwardOrder:
    def __init__(self, loads: JobLoads) -> None:
        self._loads = loads
        job_count = len(loads.work)
        per_round = SECONDS_PER_RANKED_JOB * job_count + SECONDS_PER_LOAD * loads.work.size
        self.seconds = min(job_count, MAX_ROUNDS) * (SECONDS_PER_ROUND + per_round)

    def order(self, setup_share: float, lead: float, spread: float, blur: float) -> Int64s:
        """The job order under these settings.

        Parameters
        ----------
        setup_share
            The share of a mean set-up that each operation is expected to need.
        lead
            A job ends so many times its work after the busiest machine is done with it.
        spread
            A machine whose load is within about this share of the largest counts as busy too.
        blur
            A job that is early by so many mean times of an operation counts as nearly late.
        """
        work, setups, lengths, due, weights, mean_time = self._loads
        loads = work + setup_share * setups
        turn_due = due - lead * lengths
        left = np.arange(len(work))
        load_left = loads.sum(axis=0)
        batch = math.ceil(len(work) / MAX_ROUNDS)
        backwards = []
        while len(left):
            now = max(load_left.max(), 0.0)
            prices = np.exp((load_left - now) / (spread * now + mean_time))
            # Unlike a matrix product, this starts no threads.
            freed = np.einsum("jm,m->j", loads[left], prices)
            earliness = np.maximum(turn_due[left] - now, 0) / (blur * mean_time)
            costs = np.log(weights[left] / (freed + TINY) + TINY) - earliness
            ranked = left[np.argsort(costs, kind="stable")]
            backwards.append(ranked[:batch])
            load_left -= loads[ranked[:batch]].sum(axis=0)
            left = ranked[batch:]
        return np.concatenate(backwards)[::-1]


def varied_settings(settings: Floats, generator: np.random.Generator) -> Floats:
    is_changed = generator.random(len(settings)) < CHANGED_SHARE
    return settings * np.exp(is_changed * generator.normal(0, DEVIATION, len(settings)))


def tune_order(
    team: Team, dispatcher: PriorityAnnealer, share: float, generator: np.random.Generator
) -> Generator[float, None, Solution]:
    """Seek the settings of the order and the penalties of the dispatcher, within a share of the time left."""
    backward = BackwardOrder(job_loads(team.packed))

    def dispatched(settings: Floats) -> Solution:
        order_settings, penalties = np.split(settings, [len(FIRST_SETTINGS)])
        return dispatcher.dispatched(backward.order(*order_settings), penalties)

    budget = TryBudget(team.pace, window=share * team.pace.left())
    best_settings = settings = np.array([*FIRST_SETTINGS, *FIRST_PENALTIES])
    least = math.inf
    for _ in range(MAX_TRIALS):
        found = dispatched(settings)
        team.keep(found)
        if found.value < least:
            least = found.value
            best_settings = settings
        yield budget.spend(backward.seconds + dispatcher.step_seconds)
        if budget.progress() >= 1:
            break
        settings = varied_settings(best_settings, generator)
    return dispatched(best_settings)
