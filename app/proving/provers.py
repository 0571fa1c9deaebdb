"""Which prover takes which instance and objective."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from schedcert.engine.run import Run
from schedcert.instances.errors import InputError
from schedcert.instances.features import CLASSIC_FEATURES, SHOP_FEATURES, Support
from schedcert.instances.workshop import OBJECTIVES, Workshop
from schedcert.models.clauses import scope
from schedcert.problems.permutation.auto import is_plain_makespan
from schedcert.problems.permutation.makespan import MAX_TREE_JOBS
from schedcert.proving.prover import Prover, Store

if TYPE_CHECKING:
    import schedcert.models.rule_clauses.scope
    import schedcert.proving.clause_prover
    import schedcert.proving.end_tree_prover
    import schedcert.proving.rule_clause_prover
else:
    from schedcert.numeric.late_imports import schedcert


@dataclass(frozen=True)
class ProverListing:
    # A folder's manifest holds it, so it never changes.
    name: str
    # What it serves, for a user whose instance has no prover.
    serves: str
    # The run may have no schedule yet.
    suits: Callable[[Run[Any]], bool]
    make: Callable[[Run[Any], Store, Mapping[str, Any] | None], Prover]


def _suits_clauses(run: Run[Any]) -> bool:
    is_shop = run.instance.problem in ("shop", "jobshop")
    return is_shop and Support(CLASSIC_FEATURES).supports(run.instance) and scope.suits(run)


def _suits_the_end_tree(run: Run[Any]) -> bool:
    shop = run.instance
    if shop.problem != "shop" or shop.routing != "permutation" or not is_plain_makespan(run):
        return False
    # Its kernel is compiled, so it is imported only for such a shop.
    from schedcert.verify.permutation.end_tree_parts import MAX_OPERATIONS

    return bool(shop.job_count <= MAX_TREE_JOBS and shop.durations.size <= MAX_OPERATIONS)


def _suits_rule_clauses(run: Run[Any]) -> bool:
    shop = run.instance
    if not isinstance(shop, Workshop) or shop.problem == "single" or run.objective not in OBJECTIVES:
        return False
    if not Support(SHOP_FEATURES).supports(shop):
        return False
    return schedcert.models.rule_clauses.scope.may_prove(shop.rules, shop.horizon, shop.goal(run.objective))


PROVERS = (
    ProverListing(
        "end-tree",
        "the makespan of permutation shops without set-ups",
        _suits_the_end_tree,
        schedcert.proving.end_tree_prover.EndTreeProver,
    ),
    ProverListing(
        "clauses",
        "job shops, flow shops and open shops that are not too large for learned clauses",
        _suits_clauses,
        schedcert.proving.clause_prover.ClauseProver,
    ),
    ProverListing(
        "rule-clauses",
        "shops under constraints and projects, within like limits",
        _suits_rule_clauses,
        schedcert.proving.rule_clause_prover.RuleClauseProver,
    ),
)


def prover_for(run: Run[Any]) -> ProverListing:
    """The first that suits."""
    for listing in PROVERS:
        if listing.suits(run):
            return listing
    served = "; ".join(listing.serves for listing in PROVERS)
    raise InputError(
        f"--proof does not take this instance ({run.instance.describe()}) for {run.objective}. "
        f"It serves {served}"
    )
