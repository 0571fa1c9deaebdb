"""Checkers for shops."""

from schedcert.verify import operations, permutation
from schedcert.verify.fields import Checkers, when_needed
from schedcert.verify.operations.schedule import evaluate
from schedcert.verify.shop.loads import job_bound, stage_bound
from schedcert.verify.shop.prices import price_bound

__all__ = ["BOUNDS", "evaluate"]

BOUNDS: Checkers = {
    "job": job_bound,
    "stage": stage_bound,
    "prices": price_bound,
    "price-tree": when_needed("shop.price_tree:price_tree_bound"),
    **operations.BOUNDS,
    **permutation.BOUNDS,
}
