"""Values that fit the instance so badly that they more likely answer another question than are wrong."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from schedcert.audit.stated import AS_READ
from schedcert.audit.verdicts import Verdict
from schedcert.formats.tables.claims.reading import Claim
from schedcert.instances.base import Instance
from schedcert.instances.errors import shown
from schedcert.instances.features import BLOCKING, CLASSIC_FEATURES, FACTORIES, NO_WAIT, Support
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import text
from schedcert.result import Result

# Shares of the bound. Published mistakes lie a few percent below it, and two factories 20% or more.
FAR_BELOW = Fraction(85, 100)
FAR_BELOW_ALONE = Fraction(2, 3)
FAR_ABOVE = Fraction(3, 2)
# With these, doing one job after another is always a schedule.
_ONE_AT_A_TIME = Support({*CLASSIC_FEATURES, NO_WAIT, BLOCKING, FACTORIES})


@dataclass(frozen=True)
class OpenQuestion:
    """Why a claim is left unjudged. The `note` is its own, and claims with one cause share a `warning`."""

    note: str
    warning: str


def longest_makespan(instance: Instance) -> Fraction | None:
    """That of doing one operation at a time, each as slowly as it can be. No sensible schedule is longer."""
    if not isinstance(instance, Workshop) or not _ONE_AT_A_TIME.supports(instance):
        return None
    return instance.operations.horizon * instance.unit


def too_long(value: Fraction, longest: Fraction, flow_time: Result) -> OpenQuestion | None:
    """None for a makespan that is merely poor: not far above the `longest`, and too small for a flow time."""
    bound = flow_time.lower_bound or 0
    best = flow_time.objective or 0
    if value <= longest or value < min(bound, FAR_ABOVE * longest):
        return None
    optimum = text(best) if best == bound else f"from {text(bound)} to {text(best)}"
    guess = "it may be" if value >= bound else "yet too small for"
    return OpenQuestion(
        f"above the sum of all times, {text(longest)}: {guess} a flow time, whose optimum is {optimum}",
        "above the sum of all times, which no sensible makespan is. For total flow times give "
        "--objective flow-time, and for makespans --objective makespan",
    )


def _far_below(column: Mapping[int, Verdict]) -> list[int]:
    """The rows of a column that are impossible, if it lies far below the bounds as a whole.

    One wild value among others that fit is a misprint, and stays impossible.
    """
    threshold = FAR_BELOW if len(column) > 1 else FAR_BELOW_ALONE
    refuted = [row for row, each in column.items() if each.verdict == "impossible" and each.lower_bound]
    far = [row for row in refuted if column[row].value < threshold * (column[row].lower_bound or 0)]
    is_whole = len(far) == len(column) or (len(far) > 1 and 2 * len(far) >= len(column))
    return refuted if is_whole else []


def doubted_accusations(claims: list[Claim], verdicts: Mapping[int, Verdict]) -> dict[int, OpenQuestion]:
    """The rows whose refutation would rest on a guess at their problem."""
    questions = {}
    columns: dict[tuple[str | None, ...], dict[int, Verdict]] = {}
    for row, verdict in verdicts.items():
        if verdict.lower_bound is not None:
            columns.setdefault((verdict.method, verdict.objective_name, verdict.problem), {})[row] = verdict
        if verdict.is_refuted and (doubt := claims[row].doubt):
            questions[row] = OpenQuestion(f"may be of another problem: {doubt}", f"{doubt}. {AS_READ}")
    for (method, objective, _), column in columns.items():
        owner = f" of {shown(method)}" if method else ""
        warning = (
            f"the values{owner} lie far below the bounds on {objective}. Are they for several factories, "
            f"another objective or other instances? {AS_READ}"
        )
        for row in _far_below(column):
            bound = text(column[row].lower_bound or 0)
            questions[row] = OpenQuestion(
                f"below the bound, {bound}, and its column far below: another problem?", warning
            )
    return questions
