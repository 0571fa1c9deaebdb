"""Help in wording the errors that leave the package."""

import difflib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from schedcert.numeric.errors import InputError, InternalError, shown

__all__ = ["InputError", "InternalError", "TooLarge", "checked_keys", "few", "located", "shown", "unknown"]


class TooLarge(InputError):
    """Past a limit, where trying another reading would only take long."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name or a place in it before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise (TooLarge if isinstance(error, TooLarge) else InputError)(f"{place}: {error}") from None


def unknown(kind: str, word: object, choices: Iterable[str]) -> InputError:
    """The error for a word that is none of the choices, with the nearest one as a suggestion."""
    options = list(choices)
    near = difflib.get_close_matches(str(word)[:100].lower(), options, n=1)
    hint = f"did you mean {near[0]!r}? " if near else ""
    listed = f"The choices are {', '.join(options)}" if options else "There are none to choose from"
    return InputError(
        f"unknown {kind} {shown(word)}: {hint}{listed if hint else listed[0].lower() + listed[1:]}"
    )


def checked_keys(data: Any, required: Collection[str], optional: Collection[str] = ()) -> Mapping[str, Any]:
    """The object itself, once it is known to hold every required key and no misspelt one."""
    if not isinstance(data, Mapping):
        raise InputError(f"expected an object with the keys {', '.join(required)}, found {shown(data)}")
    for key in data:
        if key not in required and key not in optional:
            raise unknown("key", key, [*required, *optional])
    for key in required:
        if key not in data:
            raise InputError(f"the key {key!r} is missing")
    return data


def few(labels: Sequence[str], most: int = 8) -> str:
    return ", ".join(labels[:most]) + (f" and {len(labels) - most} more" if len(labels) > most else "")
