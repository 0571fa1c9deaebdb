"""The efforts that learn clauses under constraints, and their proofs in words."""

from typing import TYPE_CHECKING

from schedcert.engine.effort import Bounder
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.scheduling.listings import (
    BoundListing,
    Context,
    ExactSearchListing,
    Listing,
    WaitingTime,
)
from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_prices.scope import suits_open_time_prices
from schedcert.solving.methods import Proofs

if TYPE_CHECKING:
    import schedcert.models.rule_clauses.bound
    import schedcert.models.rule_clauses.feasibility
    import schedcert.problems.constrained.every_case
else:
    from schedcert.numeric.late_imports import schedcert

MAX_OPERATIONS_FOR_CASES = 6
# Under a sum, a larger shop's clauses are slow to load, and then pass neither the prices nor the search.
MAX_OPERATIONS_UNDER_A_SUM = 600
_ALL_RULES = Support(SHOP_FEATURES)


def _may_suit(run: WorkshopRun) -> bool:
    """Whether the horizon is too far off shows only once there is a value to beat."""
    return scope.suits(run.instance.rules, 0, None)


def _is_hopeless(run: WorkshopRun) -> bool:
    """Without a schedule, they are still needed to find one or to prove that there is none."""
    goal = run.instance.goal(run.objective)
    is_large = len(run.instance.operations) > MAX_OPERATIONS_UNDER_A_SUM
    has_slopes = not (goal.is_max or goal.counts_jobs)
    return is_large and has_slopes and run.best is not None and suits_open_time_prices(run)


def _climbing(context: Context) -> Bounder | None:
    if not _may_suit(context.run) or _is_hopeless(context.run):
        return None
    return schedcert.models.rule_clauses.bound.RuleClauses(context.run, context.pace)


def _from_above(context: Context, worker: int) -> Bounder | None:
    run = context.run
    if not (_may_suit(run) and scope.is_exact(run.instance.rules)) or _is_hopeless(run):
        return None
    return schedcert.models.rule_clauses.bound.RuleClauses(
        context.run, context.pace, worker + 1, from_above=True
    )


def _is_tiny(run: WorkshopRun) -> bool:
    return len(run.instance.operations) <= MAX_OPERATIONS_FOR_CASES


def _every_case(context: Context) -> Bounder | None:
    return schedcert.problems.constrained.every_case.EveryCase(context.run) if _is_tiny(context.run) else None


def refute(run: WorkshopRun) -> None:
    """On this thread, until it has posted a schedule or a proof that there is none, or the run stops."""
    schedcert.models.rule_clauses.feasibility.refute(run)
    if run.best is None and not run.stopped() and _is_tiny(run):
        cases = schedcert.problems.constrained.every_case.EveryCase(run)
        while not cases.finished and not run.stopped():
            cases.advance()
        cases.conclude()


CLAUSES = BoundListing("the climb of the clauses", _ALL_RULES, _climbing, precedes_solver=True)
CLAUSES_FROM_ABOVE = ExactSearchListing(
    "the search by clauses", _ALL_RULES, _from_above, share=0.15, share_once_stale=0.9
)
# The clauses close nearly every tiny instance at once, and with a proof that is quicker to check.
EVERY_CASE = BoundListing(
    "the trial of every case", _ALL_RULES, _every_case, yields_for=WaitingTime(0.05, 0.3)
)
EFFORTS: tuple[Listing, ...] = (CLAUSES, EVERY_CASE, CLAUSES_FROM_ABOVE)

_STEPS = (
    "The certificate draws one consequence after another: an operation waits for another, or for its machine "
    "to open; some operations need one machine for the sum of their times; a resource or a budget has too "
    "little left; or a case has been ruled out earlier. The checker replayed every step, and they end in a "
    "contradiction."
)
_CASES = "The checker tried every choice, every order, and every way to share the resources"
PROOFS: Proofs = {
    "every-case": f"{_CASES}, and none is better.",
    "no-case": f"{_CASES}, and none keeps the constraints that are named.",
    "rule-clauses": f"Suppose that some schedule were better, and kept every constraint. {_STEPS}",
    "rule-clause-parts": (
        "Suppose that some schedule were better, and kept every constraint. The proof lies in a folder, in "
        "parts that divide this into cases. Each part draws consequences from the rules, from its case, and "
        "from what the part before it has shown. The checker replayed every step of every part, and saw that "
        "the cases leave nothing out, and that each ends in a contradiction."
    ),
    "rule-clash": f"Suppose that some schedule kept the constraints that are named. {_STEPS}",
}
