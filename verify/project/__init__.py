"""Checkers for projects."""

from schedcert.verify import under_constraints
from schedcert.verify.declared import ProblemCheckers
from schedcert.verify.operations import SCHEDULE_SUPPORT
from schedcert.verify.operations.schedule import evaluate

CHECKERS: ProblemCheckers = ProblemCheckers(
    evaluate, SCHEDULE_SUPPORT, under_constraints.RULE_BOUNDS, under_constraints.RULE_REFUTATIONS
)
