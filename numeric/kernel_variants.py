"""The listed variants of the kernels. Each is compiled from the types of its arguments, and is not run."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from schedcert.numeric.bundles import _type_of
from schedcert.numeric.errors import InputError
from schedcert.numeric.jit.ahead.type_forms import named, type_of
from schedcert.numeric.jit.keys import key_of

LISTING = Path(__file__).with_name("kernel_variants.json")
_ADVICE = "Set NUMBA_CACHE_DIR to a folder that can be written"


class Variant(NamedTuple):
    kernel_name: str
    forms: list[Any]

    def argument_types(self) -> tuple[Any, ...]:
        return tuple(type_of(form, _type_of) for form in self.forms)

    def file(self) -> Path:
        kernel = named(self.kernel_name)
        key = key_of(kernel, self.argument_types())
        try:
            return Path(kernel._cache._file(key))
        except RuntimeError:  # numba found no folder.
            raise InputError(f"no cache for compiled code can be written. {_ADVICE}") from None

    def compile(self) -> None:
        named(self.kernel_name).compile(self.argument_types())
        if not self.file().exists():
            raise InputError(f"{self.file().parent}: compiled code could not be saved. {_ADVICE}")


def listing() -> dict[str, list[Any]]:
    """The variants of each kernel that Python calls. A kernel with none is compiled on first use."""
    return dict(json.loads(LISTING.read_text(encoding="utf-8")))


def listed_variants() -> list[Variant]:
    return [Variant(name, forms) for name, variants in listing().items() for forms in variants]


def missing_variants(kernel_names: Iterable[str]) -> list[Variant]:
    """Those of these kernels that the cache lacks, in the order of the names."""
    listed = listing()
    variants = [Variant(name, forms) for name in kernel_names for forms in listed[name]]
    return [variant for variant in variants if not variant.file().exists()]
