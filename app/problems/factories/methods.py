"""The table for the makespan of a permutation shop of several factories."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import FACTORIES
from schedcert.problems.constrained import methods as constrained
from schedcert.solving.methods import Method, Proofs

if TYPE_CHECKING:
    import schedcert.problems.factories.auto
else:
    from schedcert.numeric.late_imports import schedcert

PROOFS: Proofs = {
    "pooled-factories": (
        "Suppose that a job could use any factory's machine at each stage, and that jobs could pass each "
        "other. That could only help. The certificate bounds this easier shop: by its longest job, by the "
        "work of one stage, or by prices on the machines' time."
    ),
    "factory-orders": (
        "The certificate puts a price on each job, and the factories together collect them all. The checker "
        "went through the job orders with which one factory could end sooner than the bound. Either none "
        "collects its share of the prices, or those that collect enough cannot be put together so that "
        "each job is done once."
    ),
}

PROBLEM = replace(
    constrained.PROBLEM,
    suits=lambda shop, objective: objective == "makespan" and FACTORIES in shop.feature_set,
    quick_bounds=schedcert.problems.factories.auto.quick_bounds,
    construct=schedcert.problems.factories.auto.construct,
    survey=schedcert.problems.factories.auto.survey,
    methods=(
        Method(
            "auto",
            schedcert.problems.factories.auto.solve,
            "the search, and prices on factory orders and on machine time",
            support=constrained.PROBLEM.support,
        ),
        Method(
            "search",
            schedcert.problems.factories.auto.search,
            "annealing within and between the factories",
            support=constrained.PROBLEM.support,
        ),
        *constrained.FURTHER_METHODS,
    ),
    proofs=constrained.PROBLEM.proofs | PROOFS,
)
