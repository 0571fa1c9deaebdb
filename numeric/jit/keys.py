"""The key of a compiled kernel: a digest of everything that its machine code depends on.

The key names both the kernel's file in the cache and its symbol. It is taken from the functions and values
in memory, as the compiler sees them, so a file that is edited while a program runs cannot mislead it.
"""

import enum
import functools
import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

# The settings of numba that change the code which it makes.
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "DEBUG_NRT")
_PLAIN_VALUES = (int, float, complex, str, bytes, type(None), np.generic, np.dtype, enum.Enum)
# The versions of these stand for all that is in them.
_LIBRARIES = ("numpy", "numba", "math", "operator")


class Key(NamedTuple):
    # The types of the arguments, the processor and the settings. The cache keeps all variants side by side.
    variant: str
    # The kernel, all that it uses, and the compiler. A new edition takes the place of the old.
    edition: str

    def __str__(self) -> str:
        return f"{self.variant}-{self.edition}"


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _code_generators() -> str:
    """A digest of our own modules that emit instructions or lay out data."""
    numeric = Path(__file__).parent.parent
    files = [*numeric.glob("jit/*.py"), *numeric.glob("lanes/*.py"), *numeric.glob("bundles.py")]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()


_COMPILER = (_code_generators(), numba.__version__, llvmlite.__version__, np.__version__)
# Each kernel's description when it was first asked for.
_first_descriptions: dict[Any, str] = {}


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class _Description:
    """One kernel's code, its options and the values that it names, as text; and the kernels among them."""

    def __init__(self, kernel: Any) -> None:
        function = kernel.py_func
        self.callees: list[Any] = []
        self.names = sorted(set(_names_in(function.__code__)))
        self._seen_modules: set[ModuleType] = set()
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        parts = [type(kernel), kernel.targetoptions, function.__code__, function.__defaults__, closure]
        self.text = repr((self._of(parts), self._named_in(function.__globals__)))

    def _named_in(self, namespace: dict[str, Any]) -> object:
        return [(name, self._of(namespace[name])) for name in self.names if name in namespace]

    def _of(self, value: Any) -> object:
        if isinstance(value, _PLAIN_VALUES):
            return type(value).__name__, repr(value)
        if isinstance(value, tuple | list):
            return getattr(value, "_fields", ()), [self._of(each) for each in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self._of(each)) for each in value)
        if isinstance(value, dict):
            return [(self._of(name), self._of(each)) for name, each in value.items()]
        if isinstance(value, np.ndarray):
            return repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, CodeType):
            arguments = value.co_varnames[: value.co_argcount]
            constants = self._of(value.co_consts)
            return value.co_code, value.co_exceptiontable, value.co_names, arguments, constants
        if isinstance(value, Dispatcher):
            self.callees.append(value)
            return _full_name(value.py_func)
        if isinstance(value, _Intrinsic):
            return _full_name(value._defn), self._of(value._defn.__code__)
        if isinstance(value, ModuleType):
            return self._of_module(value)
        if isinstance(value, enum.EnumMeta):
            return self._of(dict(value.__members__))
        # What is left is a class or a library's function, or else something that no kernel can use.
        fields = getattr(value, "_fields", ())
        return _full_name(value), fields, self._of(getattr(value, "_field_defaults", None))

    def _of_module(self, module: ModuleType) -> object:
        if module.__name__.partition(".")[0] in _LIBRARIES or module in self._seen_modules:
            return module.__name__
        self._seen_modules.add(module)
        return module.__name__, self._named_in(vars(module))


def _full_name(value: Any) -> str:
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", type(value).__name__)
    return f"{getattr(value, '__module__', '')}.{name}"


def _descriptions(kernel: Any) -> dict[Any, _Description]:
    """Of a kernel and of all that it calls."""
    reached = [kernel]
    descriptions = {}
    for each in reached:
        descriptions[each] = _Description(each)
        callees = dict.fromkeys(descriptions[each].callees)
        reached.extend(callee for callee in callees if callee not in reached)
    return descriptions


@functools.cache
def names_reached(kernel: Any) -> frozenset[str]:
    """The names of the attributes and globals in a kernel and in all that it calls."""
    return frozenset(name for description in _descriptions(kernel).values() for name in description.names)


def _edition(kernel: Any) -> str | None:
    """None once a value has changed under a kernel, since a callee may be compiled with the old one."""
    texts = []
    for each, description in _descriptions(kernel).items():
        if _first_descriptions.setdefault(each, description.text) != description.text:
            return None
        texts.append(description.text)
    return _digest(_COMPILER, _full_name(kernel.py_func), texts)


def _layout(kind: Any) -> object:
    """numba's name for a type tells all about it, except the order of a named tuple's fields."""
    if isinstance(kind, types.BaseNamedTuple):
        return _full_name(kind.instance_class), kind.fields, [_layout(member) for member in kind]
    if isinstance(kind, types.BaseTuple):
        return [_layout(member) for member in kind]
    return str(kind)


def key_of(kernel: Any, argument_types: tuple[Any, ...]) -> Key | None:
    """None if what the code depends on cannot be told. Such a kernel is not cached."""
    edition = _edition(kernel)
    if edition is None:
        return None
    processor = kernel.targetctx.codegen().magic_tuple()
    settings = [getattr(numba.config, name) for name in _SETTINGS]
    arguments = [_layout(kind) for kind in argument_types]
    return Key(_digest(arguments, processor, settings, sys.implementation.cache_tag), edition)
