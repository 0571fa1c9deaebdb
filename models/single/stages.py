"""What the two solver models share."""

from typing import Any

from schedcert.instances.errors import InputError


def one_objective(stages: list[Any]) -> Any:
    """The objective of a model that is to be written to a file."""
    if len(stages) > 1:
        raise InputError("lex is three models solved in turn, and a file holds one: export another objective")
    return stages[0]
