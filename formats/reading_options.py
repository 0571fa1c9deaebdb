"""The options that say how to read a file."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import numpy as np

from schedcert.formats import benchmarks
from schedcert.formats.plant_records import Plant
from schedcert.instances.base import listed
from schedcert.instances.dates import moment_of
from schedcert.instances.errors import InputError, shown
from schedcert.instances.settings import machine_counts, one_of
from schedcert.instances.shop import ROUTINGS
from schedcert.instances.timeline import TIME_UNITS, calendar_of
from schedcert.numeric.numbers import whole

FORMATS = ("json", "table", *benchmarks.NAMES)
TABLE_OPTIONS = ("columns", "sheet")
PLANT_OPTIONS = ("machine_hours", "resources", "transport")
# In --columns, a column to leave out.
SKIPPED = ("", "-", "_")
# As a routing to read by, it makes the columns the machines of one stage.
PARALLEL = "parallel"


def _column_names(columns: Any) -> tuple[str, ...]:
    given = columns.split(",") if isinstance(columns, str) else listed(columns, "columns")
    names = tuple("" if name is None else str(name).strip() for name in given)
    if not set(names) - set(SKIPPED):
        raise InputError("--columns names no column")
    return names


def _flag(given: Any, keyword: str) -> bool | None:
    if given is not None and not isinstance(given, bool | np.bool_):
        raise InputError(f"{keyword} is True or False, not {shown(given)}")
    return True if given else None


@dataclass(frozen=True)
class Choices:
    format: str | None = None
    columns: tuple[str, ...] | None = None
    sheet: str | None = None
    machines: tuple[int, ...] | None = None
    routing: str | None = None
    index: int | None = None
    setups: Any = None
    origin: datetime | None = None
    calendar: str | None = None
    time_unit: str | None = None
    # A flag that is not set is None, like any other option that is not given.
    no_wait: bool | None = None
    blocking: bool | None = None
    factories: int | None = None
    machine_hours: Any = None
    resources: Any = None
    transport: Any = None
    # What those three, and a workbook's own sheets, were read as.
    plant: Plant | None = None
    # For --now: work that is done stays in the instance, and the reports on it go in its provenance.
    keeps_done: bool | None = None

    @classmethod
    def parsed(
        cls,
        format: Any = None,
        columns: Any = None,
        sheet: Any = None,
        machines: Any = None,
        routing: Any = None,
        index: Any = None,
        setups: Any = None,
        origin: Any = None,
        calendar: Any = None,
        time_unit: Any = None,
        no_wait: Any = False,
        blocking: Any = False,
        factories: Any = None,
        machine_hours: Any = None,
        resources: Any = None,
        transport: Any = None,
    ) -> Self:
        """From the command line's text, or from Python's lists."""
        if sheet is not None and (not isinstance(sheet, str | int) or not str(sheet).strip()):
            raise InputError(f"--sheet takes a sheet's name or a range, not {shown(sheet)}")
        if isinstance(machines, str) and machines.lower().endswith((".csv", ".tsv", ".xlsx", ".xls")):
            raise InputError("--machines takes numbers. A table of machines goes in --machine-hours")
        if calendar is not None:
            calendar_of(calendar, "--calendar")
            if origin is None:
                raise InputError("--calendar needs --origin, as in --origin '2027-01-08 08:00'")
        spelt = str(time_unit).strip().lower()
        unit = next((each for each in TIME_UNITS if spelt and each.startswith(spelt)), time_unit)
        return cls(
            format=one_of("format", format, FORMATS),
            columns=None if columns is None else _column_names(columns),
            sheet=None if sheet is None else str(sheet),
            machines=None if machines is None else machine_counts(machines),
            routing=one_of("routing", routing, (*ROUTINGS, PARALLEL)),
            index=None if index is None else whole(index, "--index", 1),
            setups=setups,
            origin=None if origin is None else moment_of(origin, "--origin"),
            calendar=calendar,
            time_unit=one_of("time unit", unit, tuple(TIME_UNITS)),
            no_wait=_flag(no_wait, "no_wait"),
            blocking=_flag(blocking, "blocking"),
            factories=None if factories is None else whole(factories, "--factories", 1),
            machine_hours=machine_hours,
            resources=resources,
            transport=transport,
        )

    @property
    def is_empty(self) -> bool:
        return all(value is None for name, value in vars(self).items() if name != "keeps_done")

    def require_format(self, *formats: str) -> None:
        """For data from Python, which can only be in these."""
        if self.format is not None and self.format not in formats:
            raise InputError(f"--format {self.format} does not apply to these data")

    def refuse(self, options: tuple[str, ...], subject: str) -> None:
        """An option that cannot apply is never ignored."""
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"--{option.replace('_', '-')} does not apply to {subject}")
