"""Checkers of the bounds that rest on one job order. Each also makes sure that one order is best."""

from typing import TYPE_CHECKING

from schedcert.instances.features import (
    DUE_DATES,
    ONE_JOB_ORDER,
    RELEASE_DATES,
    SETUPS,
    SKIPPED_STAGES,
    WEIGHTS,
    BoundSupport,
)
from schedcert.verify.declared import CertificateChecker, Checkers
from schedcert.verify.permutation.machine_pair import machine_pair_bound
from schedcert.verify.permutation.positions import positions_bound
from schedcert.verify.permutation.prefixes import prefixes_bound
from schedcert.verify.permutation.walks import walks_bound

# These checkers are compiled, so they are imported on first use.
if TYPE_CHECKING:
    import schedcert.verify.permutation.end_tree
    import schedcert.verify.permutation.end_tree_parts
else:
    from schedcert.numeric.late_imports import schedcert

_HANDLED = {ONE_JOB_ORDER, RELEASE_DATES, SKIPPED_STAGES, DUE_DATES, WEIGHTS}
_WITH_SETUPS = BoundSupport({*_HANDLED, SETUPS})
# Set-ups only delay an order.
_WITHOUT_SETUPS = BoundSupport(_HANDLED, drops={SETUPS})

BOUNDS: Checkers = {
    "machine-pair": CertificateChecker(machine_pair_bound, _WITHOUT_SETUPS),
    "end-tree": CertificateChecker(schedcert.verify.permutation.end_tree.end_tree_bound, _WITHOUT_SETUPS),
    "end-tree-parts": CertificateChecker(
        schedcert.verify.permutation.end_tree_parts.end_tree_parts_bound, _WITHOUT_SETUPS
    ),
    "positions": CertificateChecker(positions_bound, _WITH_SETUPS),
    "prefixes": CertificateChecker(prefixes_bound, _WITH_SETUPS),
    "walks": CertificateChecker(walks_bound, _WITH_SETUPS),
}
