"""The particle swarm loop of all four papers, and the velocity rule of three of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.population import Members, PopulationSearch, Scores
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import random_state, uniform
from schedcert.numeric.numbers import Floats


@dataclass(frozen=True, eq=False)
class Swarm:
    """Where each particle is, how fast it moves, and the best place that it has been."""

    positions: Members
    velocities: Members
    personal_bests: Members


# Moves some of the particles, given the swarm's best position.
Move = Callable[[Swarm, slice, Members], None]


def fly(
    search: PopulationSearch,
    particles: int,
    move: Move,
    *,
    stir: Callable[[Swarm], None] | None = None,
    at_once: bool = False,
) -> None:
    """Move, evaluate and update the bests, until the budget ends. The particles start at rest.

    A hybrid's `stir` alters the swarm after each iteration that found no new best. With `at_once` a new best
    guides the very next particle, and otherwise the next iteration.
    """
    with search:
        positions, best_scores = search.populate(particles)
        swarm = Swarm(positions, np.zeros(positions.shape), positions.copy())
        for _ in search.iterations():
            leader = search.best
            for rows in search.batches(particles):
                if at_once:
                    scores = _move_in_turn(search, swarm, rows, move)
                else:
                    move(swarm, rows, leader)
                    scores = search.evaluate(positions[rows])
                better = scores < best_scores[rows]
                np.copyto(swarm.personal_bests[rows], positions[rows], where=better[:, None])
                np.copyto(best_scores[rows], scores, where=better)
            if stir is not None and search.best is leader:
                stir(swarm)


def _move_in_turn(search: PopulationSearch, swarm: Swarm, rows: slice, move: Move) -> Scores:
    """As if one by one, but quicker: move them all, and take back the moves made after a new best."""
    positions = swarm.positions[rows]
    velocities = swarm.velocities[rows]
    old_positions = positions.copy()
    old_velocities = velocities.copy()
    parts = []
    done = 0
    while done < len(positions):
        move(swarm, slice(rows.start + done, rows.stop), search.best)
        scores = search.encoding.scores(positions[done:])
        ahead = np.flatnonzero(scores < search.best_score)
        parts.append(scores[: ahead[0] + 1] if len(ahead) else scores)
        done += len(parts[-1])
        search.consider(positions[done - 1], parts[-1][-1])
        positions[done:] = old_positions[done:]
        velocities[done:] = old_velocities[done:]
    return np.concatenate(parts)


def velocity_rule(
    search: PopulationSearch, *, w: float, w_end: float, c1: float, c2: float, top_speed: float = math.inf
) -> Move:
    """v = w v + c1 r1 (personal best - x) + c2 r2 (swarm's best - x), then x = x + v.

    Over the budget the inertia goes evenly from `w` to `w_end`, unless that is 0.
    """
    state = random_state(search.run.seed, 1)
    change = (w_end or w) - w
    step = change / max(1, (search.budget or 1) - 1)

    def inertia() -> float:
        if search.has_whole_time:
            return w + change * search.share_of_time_used()
        return w + step * (search.iteration - 1)

    def move(swarm: Swarm, rows: slice, leader: Members) -> None:
        particles = swarm.positions[rows], swarm.velocities[rows], swarm.personal_bests[rows]
        _accelerate(*particles, leader, inertia(), c1, c2, top_speed, state)

    return move


@kernel
def _accelerate(
    positions: Floats,
    velocities: Floats,
    personal_bests: Floats,
    leader: Floats,
    w: float,
    c1: float,
    c2: float,
    top_speed: float,
    state: NDArray[np.uint64],
) -> None:
    for particle in range(len(positions)):
        for gene in range(len(leader)):
            here = positions[particle, gene]
            velocity = w * velocities[particle, gene]
            velocity += c1 * uniform(state) * (personal_bests[particle, gene] - here)
            velocity += c2 * uniform(state) * (leader[gene] - here)
            velocities[particle, gene] = min(max(velocity, -top_speed), top_speed)
            positions[particle, gene] = here + velocities[particle, gene]
