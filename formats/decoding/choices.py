"""The options that say how to read a schedule."""

from dataclasses import dataclass
from typing import Any, Self

from schedcert.instances.base import listed
from schedcert.instances.errors import InputError, shown
from schedcert.instances.settings import one_of

MATRIX_FORMS = ("starts", "ends", "starts-by-machine", "ends-by-machine")
# These hold no times, which follow from the order.
ORDER_FORMS = ("order", "orders", "sequence")
FORMS = ("rows", *MATRIX_FORMS, *ORDER_FORMS)


@dataclass(frozen=True)
class ScheduleChoices:
    """`from_python` says that the schedule is no file, so that its numbers more likely count from 0."""

    columns: tuple[str, ...] | None = None
    form: str | None = None
    sheet: str | None = None
    from_python: bool = False

    @classmethod
    def parsed(cls, columns: Any = None, form: Any = None, sheet: Any = None) -> Self:
        """From the command line's text, or from Python's lists."""
        if sheet is not None and (not isinstance(sheet, str) or not sheet.strip()):
            raise InputError(f"--schedule-sheet takes a sheet's name, a range or a key, not {shown(sheet)}")
        if columns is not None:
            given = columns.split(",") if isinstance(columns, str) else listed(columns, "schedule_columns")
            columns = tuple("" if name is None else str(name).strip() for name in given)
        form = form.replace("_", "-") if isinstance(form, str) else form
        return cls(columns, one_of("form of a schedule", form, FORMS), sheet)

    @property
    def are_outright(self) -> bool:
        """Whether the user has said what the numbers are."""
        return self.columns is not None or self.form is not None

    def refuse(self, options: tuple[str, ...], subject: str) -> None:
        """An option that cannot apply is never ignored."""
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"--schedule-{option} does not apply to {subject}")
