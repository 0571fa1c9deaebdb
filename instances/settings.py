"""Settings as a user types them, for readers and generators alike."""

import re
from typing import Any

from schedcert.instances.base import listed
from schedcert.instances.errors import unknown
from schedcert.numeric.numbers import whole


def one_of(kind: str, word: Any, choices: tuple[str, ...]) -> str | None:
    if word is None:
        return None
    if not isinstance(word, str) or word.strip().lower() not in choices:
        raise unknown(kind, word, choices)
    return word.strip().lower()


def machine_counts(machines: Any) -> tuple[int, ...]:
    """From '3,2,3', a list, or one number."""
    if isinstance(machines, str):
        machines = re.split(r"\s*[,;/]\s*|\s+", machines.strip())
    elif not hasattr(machines, "__len__"):
        machines = [machines]
    return tuple(whole(count, "each number of --machines", 1) for count in listed(machines, "machines"))
