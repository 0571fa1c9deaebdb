"""Lets a result open that an earlier release pickled with its explanation, whose modules have moved since."""

import sys
from types import ModuleType

_FORMER_MODULES = (
    "capacities",
    "gates",
    "machine_log",
    "overloads",
    "pieces",
    "reasons",
    "resource_use",
    "standstill",
    "time_windows",
    "waits",
)


class _Discarded:
    """Takes the place of any class of those modules. The result drops the explanation that holds it."""

    def __init__(self, *_arguments: object) -> None:
        pass


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> type[_Discarded]:
        # Tools that walk all modules ask for `__file__` and the like.
        if name.startswith("__"):
            raise AttributeError(name)
        return _Discarded


def stand_in_for_former_modules() -> None:
    for name in _FORMER_MODULES:
        full_name = f"schedcert.explaining.{name}"
        sys.modules.setdefault(full_name, _FormerModule(full_name))
