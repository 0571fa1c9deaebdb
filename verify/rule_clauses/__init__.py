"""Checkers of the refutations by clauses under constraints."""

from typing import TYPE_CHECKING

from schedcert.instances.features import SHOP_FEATURES, BoundSupport
from schedcert.verify.declared import CertificateChecker, Checkers

if TYPE_CHECKING:
    import schedcert.verify.rule_clauses.parts
    import schedcert.verify.rule_clauses.refutation
else:
    from schedcert.numeric.late_imports import schedcert

_ALL_RULES = BoundSupport(handles=SHOP_FEATURES)

BOUNDS: Checkers = {
    "rule-clauses": CertificateChecker(schedcert.verify.rule_clauses.refutation.refutation_bound, _ALL_RULES),
    "rule-clause-parts": CertificateChecker(schedcert.verify.rule_clauses.parts.parts_bound, _ALL_RULES),
    "every-case": CertificateChecker(schedcert.verify.rule_clauses.refutation.every_case_bound, _ALL_RULES),
}
REFUTATIONS: Checkers = {
    "rule-clash": CertificateChecker(schedcert.verify.rule_clauses.refutation.clash, _ALL_RULES),
    "no-case": CertificateChecker(schedcert.verify.rule_clauses.refutation.no_case, _ALL_RULES),
}
