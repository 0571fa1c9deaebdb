"""Checkers for anything made of operations: shops, job shops and the single machine."""

from schedcert.verify.fields import Checkers, when_needed
from schedcert.verify.operations.every_order import every_order_bound
from schedcert.verify.operations.prices import price_bound
from schedcert.verify.operations.queue import queue_bound
from schedcert.verify.operations.workload import workload_bound

BOUNDS: Checkers = {
    "clauses": when_needed("clauses.refutation:refutation_bound"),
    "workload": workload_bound,
    "queue": queue_bound,
    "machine-prices": price_bound,
    "every-order": every_order_bound,
}
