"""The types of a kernel's arguments as JSON, and back. A bundle is given by its class, which may so grow."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from numba import types

from schedcert.numeric.jit.bundle_type import BundleType


def name_of(thing: Any) -> str:
    return f"{thing.__module__}:{thing.__qualname__}"


def named(name: str) -> Any:
    """What `module:name` stands for, or what `module:name()` returns."""
    module, _, attribute = name.partition(":")
    found = getattr(import_module(module), attribute.removesuffix("()"))
    return found() if attribute.endswith("()") else found


def form_of(kind: Any, bundle_names: dict[BundleType, str]) -> Any:
    def inner(member: Any) -> Any:
        return form_of(member, bundle_names)

    if isinstance(kind, BundleType):
        return ["bundle", bundle_names[kind]]
    if isinstance(kind, types.NestedArray):
        return ["nested", inner(kind.dtype), list(kind.shape)]
    if isinstance(kind, types.Array):
        return ["array", inner(kind.dtype), kind.ndim, kind.layout, not kind.mutable, kind.aligned]
    if isinstance(kind, types.Record):
        fields = [[name, inner(member), kind.offset(name)] for name, member in kind.members]
        return ["record", fields, kind.size, kind.aligned]
    if isinstance(kind, types.BaseNamedTuple):
        return ["named tuple", name_of(kind.instance_class), [inner(member) for member in kind]]
    if isinstance(kind, types.BaseTuple):
        return ["tuple", [inner(member) for member in kind]]
    return "boolean" if kind == types.boolean else str(kind)


def type_of(form: Any, bundle_type: Callable[[Any], BundleType]) -> Any:
    def inner(member: Any) -> Any:
        return type_of(member, bundle_type)

    match form:
        case str():
            return getattr(types, form)
        case ["bundle", name]:
            return bundle_type(named(name))
        case ["nested", element, shape]:
            return types.NestedArray(inner(element), tuple(shape))
        case ["array", element, dimensions, layout, readonly, aligned]:
            return types.Array(inner(element), dimensions, layout, readonly=readonly, aligned=aligned)
        case ["record", fields, size, aligned]:
            members = [(name, {"type": inner(member), "offset": offset}) for name, member, offset in fields]
            return types.Record(members, size, aligned)
        case ["named tuple", name, members]:
            return types.BaseTuple.from_types([inner(member) for member in members], named(name))
        case ["tuple", members]:
            return types.BaseTuple.from_types([inner(member) for member in members])
    raise ValueError(f"not the form of a type: {form}")
