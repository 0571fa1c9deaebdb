"""What the user's options say that the claims are about. They overrule the table's own words."""

from dataclasses import dataclass, replace

from schedcert.formats.tables.claims.reading import Claim
from schedcert.formats.tables.claims.subjects import WAITING_RULES, Subject, other_words, subject_in
from schedcert.instances.errors import unknown

AS_READ = "If the values are for the instances as they are read, give --problem plain"


@dataclass(frozen=True)
class Stated:
    """Each is None where the user left it to the table."""

    objective: str | None = None
    problem: Subject | None = None
    routing: str | None = None


def read_problem(given: object) -> Subject | None:
    if given is None:
        return None
    problem = subject_in(str(given), "--problem")
    harmless_words = {"and", "with", str(problem.factories)}
    is_understood = problem.is_plain or set(other_words(str(given))) <= harmless_words
    if not problem or problem.objectives or not is_understood:
        raise unknown("problem", given, ("plain", *WAITING_RULES, "2 factories"))
    return problem


def as_stated(claims: list[Claim], stated: Stated) -> tuple[list[Claim], list[str]]:
    """The claims with the subjects that the options leave them, and a warning where one gave way to none.

    In a table of several objectives, --objective is only for the columns that name none.
    """
    named = {
        name for claim in claims if len(claim.subject.objectives) == 1 for name in claim.subject.objectives
    }
    is_mixed = stated.objective is not None and len(named) > 1
    changed = []
    for claim in claims:
        subject = claim.subject
        if stated.problem is not None:
            subject = replace(stated.problem, objectives=subject.objectives)
        if stated.routing is not None:
            subject = replace(subject, routings={})
        if stated.objective is not None and not (is_mixed and len(subject.objectives) == 1):
            subject = replace(subject, objectives={})
        changed.append(replace(claim, subject=subject))
    warning = "the table names several objectives, so --objective is only for the values that have none"
    return changed, [warning] if is_mixed else []
