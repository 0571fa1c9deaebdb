"""Checkers for anything made of operations: shops, job shops and the single machine."""

from typing import TYPE_CHECKING

from schedcert.instances.features import (
    CLASSIC_FEATURES,
    ONE_JOB_ORDER,
    OPEN_ROUTING,
    SHOP_FEATURES,
    BoundSupport,
    Support,
)
from schedcert.verify.declared import CertificateChecker, Checkers
from schedcert.verify.operations.every_order import every_order_bound
from schedcert.verify.operations.prices import price_bound
from schedcert.verify.operations.queue import queue_bound
from schedcert.verify.operations.workload import workload_bound

# These checkers are compiled, so they are imported on first use.
if TYPE_CHECKING:
    import schedcert.verify.clauses.parts
    import schedcert.verify.clauses.refutation
    import schedcert.verify.operations.machine_walks
    import schedcert.verify.operations.price_cases
else:
    from schedcert.numeric.late_imports import schedcert

# The features whose rules `schedule.evaluate` checks.
SCHEDULE_SUPPORT = Support(SHOP_FEATURES)

# These bounds look at the machines' time, and not at the order in which jobs use it.
_ON_MACHINE_TIME = BoundSupport(CLASSIC_FEATURES - {ONE_JOB_ORDER}, drops={ONE_JOB_ORDER})
# These give each machine an order of its own.
_ON_MACHINE_ORDERS = BoundSupport(CLASSIC_FEATURES - {ONE_JOB_ORDER})

BOUNDS: Checkers = {
    "clauses": CertificateChecker(schedcert.verify.clauses.refutation.refutation_bound, _ON_MACHINE_ORDERS),
    "sum-clauses": CertificateChecker(
        schedcert.verify.clauses.refutation.sum_refutation_bound, _ON_MACHINE_ORDERS
    ),
    "clause-parts": CertificateChecker(schedcert.verify.clauses.parts.parts_bound, _ON_MACHINE_ORDERS),
    "workload": CertificateChecker(workload_bound, _ON_MACHINE_TIME),
    "queue": CertificateChecker(queue_bound, _ON_MACHINE_TIME),
    "machine-prices": CertificateChecker(price_bound, _ON_MACHINE_TIME),
    "machine-walks": CertificateChecker(
        schedcert.verify.operations.machine_walks.machine_walks_bound, _ON_MACHINE_TIME
    ),
    "price-cases": CertificateChecker(
        schedcert.verify.operations.price_cases.price_cases_bound,
        BoundSupport(CLASSIC_FEATURES - {ONE_JOB_ORDER, OPEN_ROUTING}, drops={ONE_JOB_ORDER}),
    ),
    "every-order": CertificateChecker(every_order_bound, BoundSupport(CLASSIC_FEATURES)),
}
