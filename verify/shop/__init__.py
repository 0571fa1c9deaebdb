"""Checkers for shops."""

from collections.abc import Callable
from fractions import Fraction

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.verify.shop.loads import job_bound, stage_bound
from schedcert.verify.shop.prices import price_bound
from schedcert.verify.shop.schedule import evaluate

__all__ = ["BOUNDS", "evaluate"]


def _price_tree_bound(shop: ShopInstance, objective: str, certificate: Certificate) -> Fraction:
    from schedcert.verify.shop.price_tree import price_tree_bound  # Compiled, and so slow to import.

    return price_tree_bound(shop, objective, certificate)


BOUNDS: dict[str, Callable[[ShopInstance, str, Certificate], Fraction]] = {
    "job": job_bound,
    "stage": stage_bound,
    "prices": price_bound,
    "price-tree": _price_tree_bound,
}
