"""How the two-ended beam ranks partial orders.

A guide adds up, over both ends and all machines, the idle time so far less a reward for the work done, and
then the machines' bounds. The weights shift with the depth. They were fitted on random shops, by evolution.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float32]
# The columns of `Weights.terms`.
MARGIN, HIGHEST, CROWD, UNEVEN, ERRATIC = range(5)


@dataclass(frozen=True, eq=False)
class Weights:
    """A row for each depth. `idle` and `work` have a column for each machine, counted from the end."""

    idle: Reals
    work: Reals
    terms: Reals


@dataclass(frozen=True)
class BeamGuide:
    """Times count in mean times. An end is *young* while it has few jobs for the number of machines.

    Attributes
    ----------
    youth
        The jobs for each machine at which an end is half as young as at first.
    fading
        How much less a far machine's idle time counts: while young, while jobs are left, and always.
    reward
        For work: on far machines while young, anywhere while young, anywhere, and on far machines.
    margin
        A machine counts as a bottleneck within this many deviations of the highest bound.
    highest, crowd
        The weight of the highest bound, and that of all the bottlenecks' squares; and how each grows.
    uneven, erratic
        The weight of steps in an end's outline, and the reward for placing jobs of erratic times.
    """

    youth: float
    fading: tuple[float, float, float]
    reward: tuple[float, float, float, float]
    margin: float
    highest: tuple[float, float]
    crowd: tuple[float, float]
    uneven: float
    erratic: float

    def varied(self, generator: np.random.Generator, deviation: float) -> "BeamGuide":
        """A guide like this one, so that two beams differ."""
        youth, margin, uneven, erratic = generator.lognormal(0, deviation, 4).tolist()
        return replace(
            self,
            youth=self.youth * youth,
            margin=self.margin * margin,
            uneven=self.uneven * uneven,
            erratic=self.erratic * erratic,
        )

    def weights(self, jobs: int, machines: int, mean: float) -> Weights:
        depth = np.arange(jobs)[:, None]
        far = np.linspace(0, 1, machines)
        done = (depth + 1) / jobs
        young = machines / (depth / 2 + self.youth * machines)
        idle = np.exp(-far * (self.fading[0] * young + self.fading[1] * (1 - done) + self.fading[2]))
        far_young, any_young, anywhere, far_always = self.reward
        work = idle * ((far_young * far + any_young) * young + anywhere + far_always * (far - 0.5))
        share_left = (jobs - depth) / (jobs - depth + machines / 2)
        margin = self.margin * np.sqrt(jobs - depth)
        terms = [
            margin * mean,
            self.highest[0] * np.exp(self.highest[1] * (done - 0.5)) * machines / share_left,
            self.crowd[0] * np.exp(self.crowd[1] * (done - 0.5)) / (margin * mean),
            np.full((jobs, 1), self.uneven / mean),
            self.erratic * share_left / mean,
        ]
        return Weights(*(each.astype(np.float32) for each in (idle, work, np.hstack(terms))))


# For shops that a few machines hold up, and for those in which every machine has much idle time.
BOTTLENECK = BeamGuide(
    youth=0.92,
    fading=(1.86, 0.08, 1.43),
    reward=(2.73, -0.4, 0.0, 0.31),
    margin=0.3,
    highest=(0.1, 0.8),
    crowd=(0.35, 2.2),
    uneven=0.04,
    erratic=0.09,
)
SMOOTH = BeamGuide(
    youth=0.3,
    fading=(1.6, 1.1, 0.7),
    reward=(1.55, -0.17, -0.05, 0.33),
    margin=0.42,
    highest=(0.009, 1.6),
    crowd=(0.22, 3.3),
    uneven=0.037,
    erratic=-0.02,
)
