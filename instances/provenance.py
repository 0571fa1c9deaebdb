"""What an instance remembers of the table that it was read from."""

from dataclasses import dataclass, replace

from schedcert.instances.progress import ProgressReport, Rereading


@dataclass(frozen=True)
class ColumnUse:
    """`field` is what the column was taken for, in the words of --columns, or None if it was left out."""

    heading: str
    place: str
    field: str | None


@dataclass(frozen=True)
class Provenance:
    """It is no part of the problem, so it is not saved with the instance."""

    # The value of --format, and of --sheet and --columns where they apply, that says the same outright.
    format: str | None = None
    sheet: str | None = None
    named_columns: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    # The columns and sheets that may matter, but that the instance does not hold as they were meant.
    unread: tuple[str, ...] = ()
    # Whether the source names its routing, so that a flow shop is not just the default.
    states_routing: bool = False
    # Whether it tells of work that has begun. The `reports` are there only if done work was kept.
    has_progress: bool = False
    reports: tuple[ProgressReport, ...] = ()
    rereading: Rereading | None = None

    def with_progress(self, has_progress: bool, reports: tuple[ProgressReport, ...] = ()) -> "Provenance":
        return replace(
            self, has_progress=self.has_progress or has_progress, reports=(*self.reports, *reports)
        )

    def field_of(self, heading: str) -> str | None:
        """What the instance's table meant by this heading, whatever its case and spacing."""
        wanted = _folded(heading)
        fields = (each.field for each in self.columns if each.field and _folded(each.heading) == wanted)
        return next(fields, None) if wanted else None


def _folded(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))
