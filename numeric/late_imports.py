"""References to functions whose modules are imported only when they are first called.

Importing numba, a solver or matplotlib takes longer than many a whole call, so a table that names a function
must not import it. Such a table begins with

    if TYPE_CHECKING:
        import schedcert.models.operations.cpsat
    else:
        from schedcert.numeric.late_imports import schedcert

and then says `schedcert.models.operations.cpsat.solve`. mypy, import-linter and an editor see the real
function. The running program sees a `LateReference` with the very same path.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

Target = TypeVar("Target")


@dataclass(frozen=True)
class LateReference:
    """A dotted path, which ends in a name at the top level of a module. It pickles as that path."""

    _path: str

    def __getattr__(self, name: str) -> "LateReference":
        # pickle, copy and inspect probe for special names, and must hear that there are none.
        if name.startswith("_"):
            raise AttributeError(name)
        return LateReference(f"{self._path}.{name}")

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return loaded(self)(*arguments, **keywords)


def loaded(reference: Target) -> Target:
    """What a reference stands for, imported now. Only what is not simply called needs this."""
    if not isinstance(reference, LateReference):
        return reference
    module, _, name = reference._path.rpartition(".")
    return getattr(import_module(module), name)


schedcert = LateReference("schedcert")
