"""Checkers for the single machine. docs/certificates-single.md describes the certificates."""

from typing import Any

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.verify.single.on_time import on_time_bound
from schedcert.verify.single.schedules import evaluate
from schedcert.verify.single.slopes import slopes_bound
from schedcert.verify.single.terms import terms_bound
from schedcert.verify.single.time_prices import time_price_bound


def _paths_bound(instance: SingleInstance, objective: str, certificate: Any) -> Score:
    from schedcert.verify.single.paths import paths_bound  # Only this checker needs the compiler.

    return paths_bound(instance, objective, certificate)


BOUNDS = {
    "terms": terms_bound,
    "slopes": slopes_bound,
    "paths": _paths_bound,
    "on-time": on_time_bound,
    "time-prices": time_price_bound,
}

__all__ = ["BOUNDS", "evaluate"]
