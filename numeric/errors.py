"""The errors that leave the package."""


class InputError(ValueError):
    """The user's file, value or option cannot be used. The message names the place and the cause."""


class InternalError(RuntimeError):
    """schedcert contradicted itself, as when a bound passes a verified schedule."""


def shown(value: object) -> str:
    """A value from the user, short enough for a message."""
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    return text if len(text) <= 60 else text[:57] + "..."


class UntestedLibraryError(ImportError):
    """The release of a library that is installed is not one that schedcert can trust."""
