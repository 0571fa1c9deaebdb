"""Division that rounds up. Values are whole numbers of their unit, so a lower bound may be rounded up."""

from typing import Any


def divided_up(numerator: Any, denominator: Any) -> Any:
    """Exact for whole numbers of any size, and for arrays of them."""
    return -(-numerator // denominator)
