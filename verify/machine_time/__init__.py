"""Checkers for limits and bounds on the machines' time, as in docs/certificates-machine-time.md."""

from functools import partial
from typing import TYPE_CHECKING

from schedcert.instances.features import ACTIVITIES, BUDGETS, MODES, SHOP_FEATURES, BoundSupport
from schedcert.verify.declared import CertificateChecker, Checkers

if TYPE_CHECKING:
    import schedcert.verify.machine_time.capped
    import schedcert.verify.machine_time.loads
    import schedcert.verify.machine_time.setups
else:
    from schedcert.numeric.late_imports import schedcert

_ANY_SHOP = BoundSupport(SHOP_FEATURES - {ACTIVITIES, MODES, BUDGETS})

REFUTATIONS: Checkers = {
    "load-clash": CertificateChecker(schedcert.verify.machine_time.loads.load_clash, _ANY_SHOP),
    "knapsack-clash": CertificateChecker(schedcert.verify.machine_time.loads.knapsack_clash, _ANY_SHOP),
    "setup-clash": CertificateChecker(schedcert.verify.machine_time.setups.setup_clash, _ANY_SHOP),
    "setup-cases": CertificateChecker(schedcert.verify.machine_time.setups.setup_cases, _ANY_SHOP),
}


def bounds(refutations: Checkers) -> Checkers:
    """The instance under a limit may be refuted by any of the kinds that are given."""
    check = partial(schedcert.verify.machine_time.capped.capped_bound, refutations)
    return {"capped": CertificateChecker(check, _ANY_SHOP, takes_machine_time=True)}
