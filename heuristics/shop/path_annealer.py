"""One annealing chain on a flow shop's net of paths. It cools mostly by making the paths' sum less soft."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.shop.annealer import ShopAnnealer
from schedcert.heuristics.shop.path_net import SLOT_COUNTS, net_of
from schedcert.heuristics.shop.path_swaps import anneal
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Int64s, Ints

# As shares of the mean time of an operation.
SOFTNESS = Cooling(0.14, 0.04)
SWAP_SOFTNESS = Cooling(0.37, 0.048)
SWAP_HEAT = Cooling(0.11, 0.008)
# As shares of the cost, times the number of jobs.
WINDOW_HEAT = Cooling(1.0, 0.1)
SWAP_WINDOW_HEAT = Cooling(0.33, 0.2)
# Mending spreads a change over the machines, so a swap is foretold at this many times the softness.
DAMPING = Cooling(5, 7.3)
# On trial at once, for 50 jobs; it grows by this power of their number.
SWAPS = Cooling(1.0, 0.44)
SWAPS_POWER = 0.6
# Floats hold weights of this many softnesses, with room for the number of paths; and reals of this many.
WIDEST_EXPONENT = 1250
WIDEST_REAL_EXPONENT = 40
MAX_OPERATIONS = 500_000


def suits(shop: ShopInstance) -> bool:
    """With one machine a stage, the time is better spent on the job order."""
    return 1 < shop.capacities.max() <= SLOT_COUNTS[-1] and shop.durations.size <= MAX_OPERATIONS


class PathAnnealer(ShopAnnealer):
    """Each step justifies the schedule: it pushes all work to the right, and then back to the left.

    With `swapping`, a step first lets pairs of jobs take each other's places. Jobs then queue even at stages
    where they have no work, so the true makespan may be less than the one reported.
    """

    def __init__(self, shop: ShopInstance, ranks: Ints, state: Ints, *, swapping: bool) -> None:
        self._net, self._slots = net, slots = net_of(shop, ranks, skipping=not swapping)
        self._state = state
        self._swapping = swapping
        self._mean = float(net.lengths[net.lengths > 0].mean())
        self.step_seconds = (2000 + shop.durations.size * (8 + 3 * len(slots)) * (7 if swapping else 3)) / 1e9
        self.enough_seconds = 40 * shop.job_count**2 * self.step_seconds
        net.origin = 1.0
        net.factors[:] = 1.0
        anneal(net, slots, 0, state)

    @property
    def makespan(self) -> float:
        return self._net.makespan

    def take_steps(self, steps: int, progress: float) -> None:
        net = self._net
        swapping = self._swapping
        softness = self._mean * (SWAP_SOFTNESS if swapping else SOFTNESS).at(progress)
        softness = max(softness, net.makespan / WIDEST_EXPONENT)
        np.exp(np.minimum(net.lengths / softness, WIDEST_EXPONENT / 2), out=net.factors)
        net.origin = math.exp(-net.makespan / softness / 2)
        net.window_heat = (SWAP_WINDOW_HEAT if swapping else WINDOW_HEAT).at(progress) / net.jobs
        if swapping:
            exponents = np.minimum(net.lengths / (softness * DAMPING.at(progress)), WIDEST_REAL_EXPONENT)
            net.damped[:] = np.exp(exponents)
            net.undamped[:] = 1 / net.damped
            net.swaps = SWAPS.at(progress) * (net.jobs / 50) ** SWAPS_POWER
            net.swap_heat = self._mean * SWAP_HEAT.at(progress) / softness
        anneal(net, self._slots, steps, self._state)

    def ranks(self) -> Int64s:
        return np.argsort(self._net.best.reshape(self._net.stages, -1), axis=1)[:, : self._net.jobs].T
