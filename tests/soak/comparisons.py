"""The product's bounds, schedules and certificates, held against the reference model."""

import math

from schedcert.instances.rows import schedule_from_rows, schedule_rows
from schedcert.numeric import jsontext
from schedcert.numeric.compiling import clock
from schedcert.plain.kinds import problem_of
from schedcert.plain.schedules import evaluate_shop
from schedcert.solving.board import VerifyingBoard
from schedcert.verify import check
from schedcert.verify.checkers import evaluate
from soak.reference_model import NEVER_IDLE
from soak.trials import expect, scores
from soak.two_checkers import as_saved, bounds_of, plain_outcome, refutations_of

# The plain checker would take seconds over a longer one.
MOST_CERTIFICATE_BYTES = 60_000
REFUTED = math.inf


def kind_of(certificate):
    """With that of the certificate inside, if it has one."""
    inner = [each["kind"] for each in certificate.values() if isinstance(each, dict) and "kind" in each]
    return " of ".join([certificate["kind"], *inner[:1]])


class Judge:
    """For one case. `reached` holds the highest bound of each kind, in the reference model's numbers."""

    def __init__(self, case):
        self.case = case
        self.instance = case.instance()
        self.reached = {}
        self.has_refuted_the_solver = False

    def bound(self, kind, bound):
        known = self.case.bracket.value
        expect(bound <= known, f"{kind} gives {bound}, above a schedule of {known}")
        self.reached[kind] = max(bound, self.reached.get(kind, 0))

    def schedule(self, rows, value):
        [true] = self.case.values_of(rows, [self.case.objective])
        expect(true == value, f"a schedule of {value} has {true} in the reference model: {rows}")
        # The model has just accepted it, so a bound above it is the solver's mistake and not the product's.
        self.has_refuted_the_solver |= value < self.case.bracket.bound

    def known_schedule(self):
        """The reference model's own. Both checkers must accept it, with the same value."""
        case = self.case
        rows = case.rows(case.bracket.schedule)
        schedule = schedule_from_rows(self.instance, rows)
        ours = evaluate(self.instance, case.objective, schedule)
        expect(not ours.violations, f"CP-SAT's schedule is refused: {ours.violations}, {rows}")
        expect(case.whole(ours.score) == case.bracket.value, f"CP-SAT's schedule gets {ours.score}: {rows}")
        if case.objective not in NEVER_IDLE:
            plain = evaluate_shop(
                problem_of(as_saved(self.instance.to_json()), case.objective), as_saved(rows)
            )
            expect(not plain.faults and plain.score == ours.score, f"the plain checker gives {plain}: {rows}")
        return schedule

    def certificate(self, posted, score):
        """The plain checker must derive the same. With no `score` it is a refutation."""
        text = jsontext.dumps(posted)
        if len(text) > MOST_CERTIFICATE_BYTES:
            return
        certificate, kind = jsontext.loads(text), posted["kind"]
        if score is None:
            verdicts = refutations_of(self.instance, self.case.objective, certificate)
            expect(all(verdicts), f"the refutation {kind} gets {verdicts}")
        else:
            ours, plain = bounds_of(self.instance, self.case.objective, certificate)
            expect(ours == plain and ours >= score, f"{kind} gives {ours}, and in the plain checker {plain}")

    def foreign_certificate(self, posted):
        """Whatever it was made for, neither checker may conclude from it what is false."""
        text = jsontext.dumps(posted)
        if len(text) > MOST_CERTIFICATE_BYTES:
            return
        given = (self.instance, self.case.objective, jsontext.loads(text))
        name = f"{posted['kind']}, moved to {self.case},"
        if any(refutations_of(*given)):
            self.bound(name, REFUTED)
        for score in filter(None, bounds_of(*given)):
            self.bound(name, self.case.whole(score))

    def board(self, board):
        for warning in board.warnings:
            is_false = "that there is no schedule" in warning and self.case.bracket.schedule is not None
            expect(not is_false and "differs" not in warning, warning)
        if board.best is not None:
            rows = schedule_rows(self.instance, self.instance.completed(board.best))
            self.schedule(rows, self.case.whole(board.score))
        for certificate, score in board.proofs.values():
            self.certificate(certificate, score)

    def saved(self, result):
        report = check(result)
        expect(report.ok, str(report))
        is_long = len(jsontext.dumps(result.certificate)) > MOST_CERTIFICATE_BYTES
        passes = is_long or plain_outcome(as_saved(jsontext.loads(result.to_json()))) is not None
        expect(passes, "the plain checker refuses the result")

    def result(self, result, kind=None):
        """Whether it has proven the optimum, or that there is none."""
        self.saved(result)
        kind = kind or kind_of(result.certificate)
        if result.status == "infeasible":
            self.bound(kind, REFUTED)
        elif result.objective is not None:
            bound, value = map(self.case.whole, scores(result))
            self.bound(kind if result.evidence == "checked" else "the word of a solver", bound)
            self.schedule(result.schedule, value)
            expect((result.status == "optimal") == (bound == value), f"the status is {result.status}")
        return result.status in ("optimal", "infeasible")


class JudgedBoard(VerifyingBoard):
    """Shows the judge every bound, and keeps the last certificate of each kind with its score."""

    def __init__(self, judge):
        super().__init__(judge.instance, judge.case.objective, clock())
        self.judge = judge
        self.proofs = {}

    def _keep(self, bound):
        kind = kind_of(bound.certificate) if bound.certificate else f"the word of {bound.solver}"
        self.judge.bound(kind, self.judge.case.whole(bound.score))
        if bound.certificate:
            self.proofs[kind] = (bound.certificate, bound.score)
        super()._keep(bound)

    def refute(self, certificate):
        super().refute(certificate)
        self.judge.bound(kind_of(certificate), REFUTED)
        self.proofs[kind_of(certificate)] = (certificate, None)
