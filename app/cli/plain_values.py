"""Recent releases of typer load pydantic to convert any value, which is much of a short run's time.

So plain words and numbers are converted here. All else, and every refusal, is still typer's.
"""

import re
from types import SimpleNamespace
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

# The shortcut rests on typer's internals, so it is taken only in the release with which it was tested.
KNOWS_TYPER = typer.__version__.startswith("0.29.")
_NUMBERS = {int: r"[0-9]{1,18}", float: r"[0-9]{1,18}(\.[0-9]+)?"}


def _is_plain(value: Any, kind: Any) -> bool:
    if kind in _NUMBERS:
        return bool(re.fullmatch(_NUMBERS[kind], str(value)))
    return kind is str and isinstance(value, str) and value.isprintable()


def _converted(value: Any, param: Any, ctx: Any) -> Any:
    kind = param.type_descriptor.annotation
    if value is None:
        return () if kind == list[str] else None
    if kind == list[str] and isinstance(value, list | tuple) and all(_is_plain(each, str) for each in value):
        return list(value)
    if _is_plain(value, kind) and not param.type_descriptor.is_ranged:
        return kind(value)
    return type(param).get_runtime_param(param).coerce(value, param=param, ctx=ctx)


def _quickened(parameters: list[Any]) -> list[Any]:
    for each in parameters if KNOWS_TYPER else ():
        each.get_runtime_param = lambda: SimpleNamespace(coerce=_converted)
    return parameters


class QuickCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _quickened(super().get_params(ctx))


class QuickGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _quickened(super().get_params(ctx))
