"""The papers' methods, with their published settings."""

from typing import TYPE_CHECKING

from schedcert.instances.features import Support
from schedcert.problems.paper_settings import (
    generation_settings,
    paper_method,
    share_setting,
    velocity_settings,
)
from schedcert.solving.methods import Method, MethodFunction, Setting

if TYPE_CHECKING:
    import schedcert.heuristics.cyclic.paper_methods
    import schedcert.heuristics.cyclic.paper_separable
else:
    from schedcert.numeric.late_imports import schedcert

_PLAIN = Support()
_COMPARISON = "El-Sawy and Tharwat 2010"
_HYBRIDS = "El-Sawy and Tharwat, hybrid PSO"


def _hybrid(name: str, target: MethodFunction, summary: str, iterations: int, **operators: Setting) -> Method:
    return paper_method(
        name,
        target,
        summary,
        _HYBRIDS,
        _PLAIN,
        iterations,
        **velocity_settings(80, 0.5, 0.0, 1.7),
        **operators,
    )


_CUT = share_setting(0.33, "the share of the cycles that lie before the crossover's cut")
_REDRAWN = share_setting(0.1, "the share of genes that a mutation redraws")
_MUTANTS = share_setting(0.2, "the share of particles that mutate")
_PAIRS = Setting("neighbours", "which particles are crossed", choices=("neighbours", "random"))
METHODS: tuple[Method, ...] = (
    paper_method(
        "max-separable",
        schedcert.heuristics.cyclic.paper_separable.max_separable,
        "each run's own best start, cycle by cycle",
        _COMPARISON,
        _PLAIN,
    ),
    paper_method(
        "pso",
        schedcert.heuristics.cyclic.paper_methods.pso,
        "particle swarm, 400 iterations",
        _COMPARISON,
        _PLAIN,
        iterations=400,
        **velocity_settings(40, 0.5, 0.0, 1.7),
    ),
    paper_method(
        "ga",
        schedcert.heuristics.cyclic.paper_methods.ga,
        "genetic algorithm, 400 generations",
        _COMPARISON,
        _PLAIN,
        iterations=400,
        **generation_settings(80, 0.1),
        cut=_CUT,
        mutation=_REDRAWN,
    ),
    _hybrid(
        "hpsoc",
        schedcert.heuristics.cyclic.paper_methods.hpsoc,
        "pso with crossover, 220 iterations",
        220,
        cut=_CUT,
        pairs=_PAIRS,
    ),
    _hybrid(
        "hpsom",
        schedcert.heuristics.cyclic.paper_methods.hpsom,
        "pso with mutation, 380 iterations",
        380,
        mutants=_MUTANTS,
        mutation=_REDRAWN,
    ),
    _hybrid(
        "hpsocm",
        schedcert.heuristics.cyclic.paper_methods.hpsocm,
        "pso with both, 4400 iterations",
        4400,
        cut=_CUT,
        pairs=_PAIRS,
        mutants=_MUTANTS,
        mutation=_REDRAWN,
    ),
)
