"""El-Sawy and Tharwat's particle swarm, genetic algorithm, and the three hybrids of the two."""

from functools import partial

import numpy as np

from schedcert.engine.run import Run
from schedcert.heuristics.cyclic.paper_encoding import Starts
from schedcert.heuristics.genetic import evolve
from schedcert.heuristics.population import PopulationSearch, Scores, share_of
from schedcert.heuristics.swarm import Swarm, fly, velocity_rule
from schedcert.instances.cyclic import CyclicInstance
from schedcert.numeric.numbers import Int64s

ITERATIONS = 400


def pso(run: Run[CyclicInstance], *, particles: int, **velocity: float) -> None:
    search = PopulationSearch(run, Starts(run), ITERATIONS)
    fly(search, particles, velocity_rule(search, **velocity), at_once=True)


def ga(run: Run[CyclicInstance], *, population: int, elite: float, cut: float, mutation: float) -> None:
    starts = Starts(run)
    search = PopulationSearch(run, starts, ITERATIONS)
    cross = partial(starts.cross, cut=cut)
    mutate = partial(starts.mutate, share=mutation)
    evolve(search, population, share_of(population, elite), _all_but_the_elite, cross, mutate)


def _all_but_the_elite(scores: Scores, count: int) -> Int64s:
    return np.arange(len(scores) - count, len(scores))


def _hybrid(
    run: Run[CyclicInstance],
    budget: int,
    *,
    particles: int,
    cut: float | None = None,
    pairs: str = "neighbours",
    mutants: float = 0,
    mutation: float = 0,
    **velocity: float,
) -> None:
    starts = Starts(run)
    search = PopulationSearch(run, starts, budget)
    generator = np.random.default_rng(run.seed)

    def cross(swarm: Swarm, cut: float) -> None:
        """A start takes its velocity along. If it did not, the swarm would fly apart."""
        partners = generator.permutation(particles) if pairs == "random" else np.arange(particles)
        for batch in search.batches(particles // 2, 2 * starts.genes):
            rows = partners[2 * batch.start : 2 * batch.stop]
            for matrix in (swarm.positions, swarm.velocities):
                crossed = matrix[rows]
                starts.cross(crossed, cut)
                matrix[rows] = crossed

    def mutate(swarm: Swarm) -> None:
        chosen = generator.permutation(particles)[: share_of(particles, mutants)]
        for batch in search.batches(len(chosen)):
            mutated = swarm.positions[chosen[batch]]
            starts.mutate(mutated, mutation)
            search.evaluate(mutated)
            swarm.positions[chosen[batch]] = mutated

    def stir(swarm: Swarm) -> None:
        if cut is not None:
            cross(swarm, cut)
        mutate(swarm)

    fly(search, particles, velocity_rule(search, **velocity), stir=stir)


# They differ in their settings, and in the iterations after which the paper reports them.
hpsoc = partial(_hybrid, budget=220)
hpsom = partial(_hybrid, budget=380)
hpsocm = partial(_hybrid, budget=4400)
