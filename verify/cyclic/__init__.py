"""Checkers for cyclic schedules and certificates. docs/certificates-cyclic.md gives the formats."""

from schedcert.instances.features import BoundSupport, Support
from schedcert.verify.cyclic.chains import chain_bound, chain_refutation
from schedcert.verify.cyclic.prices import price_bound
from schedcert.verify.cyclic.schedule import evaluate
from schedcert.verify.declared import CertificateChecker, Checkers, ProblemCheckers

# Windows and penalty curves belong to the plain form of the problem, which has no features.
BOUNDS: Checkers = {
    "precedence-prices": CertificateChecker(price_bound, BoundSupport()),
    "chain": CertificateChecker(chain_bound, BoundSupport()),
}
REFUTATIONS: Checkers = {"overdue-chain": CertificateChecker(chain_refutation, BoundSupport())}

CHECKERS: ProblemCheckers = ProblemCheckers(evaluate, Support(), BOUNDS, REFUTATIONS)
