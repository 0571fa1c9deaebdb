"""How kernels see a `Bundle`: as the address of a row of 64-bit slots.

Each member has a slot, which holds its value or the address of its array. The lengths of the arrays follow
in a second run of slots, which is read only when bounds are checked.
"""

from collections.abc import Set
from typing import Any, NamedTuple

from numba import types
from numba.core.imputils import lower_cast, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox

from schedcert.numeric.jit.extending import INT64
from schedcert.numeric.jit.pointers import CHECKS_BOUNDS, CheckedPointer


class Member(NamedTuple):
    slot: int
    length_slot: int
    # numpy's name for the type of the number, or of the array's elements.
    element: str
    is_array: bool


def _differs(member: Member, other: Member | None) -> bool:
    return other is None or member != other._replace(length_slot=member.length_slot)


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, members: dict[str, Member], base: "BundleType | None" = None) -> None:
        """`base` is the bundle that this one extends."""
        self.members = members
        self.base = base
        super().__init__(f"bundle({[(name, *member) for name, member in members.items()]})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """The whole name would make every symbol very long."""
        return "bundle", ()

    def least_with(self, names: Set[str]) -> "BundleType":
        """The smallest of it and its bases that serves code in which only these names occur."""
        # The base keeps the lengths of its arrays in other slots, which matters only to checks.
        if self.base is None or CHECKS_BOUNDS:
            return self
        used = self.members.keys() & names
        if any(_differs(self.members[name], self.base.members.get(name)) for name in used):
            return self
        return self.base.least_with(names)


@lower_cast(BundleType, BundleType)
def _as_base(_context: Any, _builder: Any, _bundle: BundleType, _base: BundleType, slots: Any) -> Any:
    return slots


def _type_in_slot(member: Member) -> Any:
    element = getattr(types, member.element)
    return types.CPointer(element) if member.is_array else element


def _type_in_kernels(member: Member) -> Any:
    if member.is_array and CHECKS_BOUNDS:
        return CheckedPointer(getattr(types, member.element))
    return _type_in_slot(member)


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: BundleType) -> None:
        super().__init__(manager, bundle, INT64.as_pointer())


@unbox(BundleType)
def _unbox(_bundle: BundleType, given: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(given, "_address")
    slots = call.builder.bitcast(call.pyapi.long_as_voidptr(address), INT64.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(slots)


@infer_getattr
class _MemberTypes(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return _type_in_kernels(bundle.members[name]) if name in bundle.members else None


def _slot_address(context: Any, builder: Any, slots: Any, member: Member) -> Any:
    held = context.get_value_type(_type_in_slot(member))
    return builder.bitcast(builder.gep(slots, [INT64(member.slot)]), held.as_pointer())


@lower_getattr_generic(BundleType)
def _read_member(context: Any, builder: Any, bundle: BundleType, slots: Any, name: str) -> Any:
    member = bundle.members[name]
    value = builder.load(_slot_address(context, builder, slots, member))
    if not member.is_array:
        return value
    # No kernel replaces an array, so its address may stay in a register.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    if not CHECKS_BOUNDS:
        return value
    pointer = context.make_helper(builder, _type_in_kernels(member))
    pointer.data = value
    pointer.nitems = builder.load(builder.gep(slots, [INT64(member.length_slot)]))
    return pointer._getvalue()


@lower_setattr_generic(BundleType)
def _write_member(context: Any, builder: Any, sig: Any, values: Any, name: str) -> None:
    bundle, given_type = sig.args
    slots, given = values
    member = bundle.members[name]
    if member.is_array:
        raise TypeError(f"a kernel cannot replace the array {name} of a bundle")
    value = context.cast(builder, given, given_type, _type_in_slot(member))
    builder.store(value, _slot_address(context, builder, slots, member))
