"""Where the paths should run, so that the cheapest walk over pairs of neighbours is as dear as can be.

At each step a path draws its next level from a policy. The policy climbs along its natural gradient, while
the prices even out the walks and the temperature falls.
"""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.models.blocking.lengths import Lengths, NearArcs
from schedcert.models.blocking.soft_walks import MOST_WALKED, TINY, SoftPrices, SoftStep
from schedcert.numeric.numbers import Floats, Int64s

ROUNDS = 70
# Temperatures, as shares of the spread of the times.
FIRST_TEMPERATURE = 0.14
LAST_TEMPERATURE = 0.018
FIRST_STEP = 0.5
MOMENTUM = 0.6
SQUARES_MOMENTUM = 0.9
# An advantage well below this share of the spread moves the policy little.
SMALL_ADVANTAGE = 0.035
# Between the first step and the last, a path goes on by at most so many levels at once.
LONGEST_MOVE = 2
SECONDS_PER_LINK = 1e-10
SECONDS_PER_PAIR = 1.2e-8
SECONDS_PER_STEP = 1e-4


def move_count(machines: int) -> int:
    """About how many tables of links the ascent holds."""
    return (LONGEST_MOVE + 3) * machines


class LevelAscent:
    """`repeats` has a number for each step. In a step that repeats, all paths keep their levels."""

    def __init__(self, times: Int64s, repeats: list[int], spread: float) -> None:
        self._lengths = Lengths(times)
        self._repeats = repeats
        self._spread = spread
        self.prices = SoftPrices(times.mean(axis=1))
        machines = times.shape[1]
        self._machines = machines
        levels, next_levels = np.triu_indices(machines + 1)
        is_short = next_levels - levels <= LONGEST_MOVE
        is_move = is_short | (levels == 0) | (next_levels == machines)
        self._levels = levels[is_move]
        self._next_levels = next_levels[is_move]
        advance = self._next_levels - self._levels
        self._logits = np.tile(-advance * np.log(1 + 2 * sum(repeats) / machines), (len(repeats), 1))
        self._logits[1:-1, advance > LONGEST_MOVE] = -np.inf
        self._logits[np.array(repeats) > 1] = np.where(advance == 0, 0, -np.inf)
        # With few steps of its own, a path has to start at about the level where it will stay.
        self._logits[0] = -advance * (0.15 if max(repeats) == 1 else 0.03)
        self._logits[-1] = np.where(self._next_levels == machines, 0, -np.inf)

    def _by_level(self, levels: Int64s, values: Floats) -> Floats:
        return np.bincount(levels, values, self._machines + 1).astype(np.float64)

    def _policy(self) -> Floats:
        odds = np.exp(self._logits)
        return odds / np.array([self._by_level(self._levels, row)[self._levels] + TINY for row in odds])

    def _flows(self, policy: Floats) -> Floats:
        """By step and move, the share of the paths that take it. All start at level 0."""
        shares = np.eye(self._machines + 1)[0]
        flows = np.empty_like(policy)
        for step, chances in enumerate(policy):
            flows[step] = shares[self._levels] * chances
            shares = self._by_level(self._next_levels, flows[step])
        return flows

    def _advantages(self, policy: Floats, gains: Floats) -> Floats:
        """How much longer each move makes a path than the policy's average from that level."""
        to_come = np.zeros(self._machines + 1)
        advantages = np.empty_like(policy)
        for step in reversed(range(len(policy))):
            values = gains[step] + to_come[self._next_levels]
            to_come = self._by_level(self._levels, values * policy[step])
            advantages[step] = values - to_come[self._levels]
        return advantages

    def climb(self, pace: Pace, seconds: float) -> Iterator[float]:
        """Yields nominal seconds. The rounds are fewer if all would take more than `seconds` on the pace."""
        began = pace.now()
        jobs = self._lengths.jobs
        links = np.empty((len(self._levels), jobs * jobs), np.float32)
        for row, level, next_level in zip(links, self._levels, self._next_levels, strict=True):
            row[:] = self._lengths.link(level, next_level).ravel()
            yield len(row) * (next_level - level + 2) * 4 * SECONDS_PER_LINK
        arcs = NearArcs.none(jobs)
        walked = sum(min(count, MOST_WALKED) for count in self._repeats)
        step_seconds = links.size * SECONDS_PER_LINK + jobs * jobs * SECONDS_PER_PAIR
        # Fading means of the advantages and of their squares, as in the Adam optimiser.
        mean = np.zeros_like(self._logits)
        squares = np.zeros_like(self._logits)
        for number in range(ROUNDS):
            progress = max(number / ROUNDS, (pace.now() - began) / max(seconds, 1e-9))
            if progress >= 1:
                return
            temperature = self._spread * FIRST_TEMPERATURE ** (1 - progress) * LAST_TEMPERATURE**progress
            policy = self._policy()
            flows = self._flows(policy).astype(np.float32)
            tables = (flows @ links).astype(np.float64).reshape(-1, jobs, jobs)
            steps = [
                SoftStep(arcs, pairs, None, temperature, count)
                for pairs, count in zip(tables, self._repeats, strict=True)
            ]
            self.prices.improve(arcs, steps, temperature)
            # Shares too small to matter would be subnormal, and slow.
            uses = (np.array(self.prices.far_uses(steps)) + 1e-20).astype(np.float32).reshape(len(steps), -1)
            advantages = self._advantages(policy, (uses @ links.T).astype(np.float64)) / self._spread
            mean = MOMENTUM * mean + (1 - MOMENTUM) * advantages
            squares = SQUARES_MOMENTUM * squares + (1 - SQUARES_MOMENTUM) * advantages**2
            size = np.sqrt(squares / (1 - SQUARES_MOMENTUM ** (number + 1))) + SMALL_ADVANTAGE
            self._logits += FIRST_STEP * (1 - progress) * mean / size
            yield len(steps) * step_seconds + walked * SECONDS_PER_STEP

    def paths(self, count: int) -> list[Int64s]:
        """Before each step and after the last, how many of so many paths stand at each level."""
        shares = [self._by_level(self._next_levels, flow) for flow in self._flows(self._policy())]
        up_to = np.rint(count * np.cumsum(shares, axis=1)).astype(np.int64)
        up_to[:, -1] = count
        up_to = np.vstack([np.full_like(up_to[0], count), up_to])
        for step, repeats in enumerate(self._repeats):
            # Rounding must not send a path back, nor move it in a step that repeats.
            up_to[step + 1] = up_to[step] if repeats > 1 else np.minimum(up_to[step], up_to[step + 1])
        return list(np.diff(up_to, axis=1, prepend=0))
