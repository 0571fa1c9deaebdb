"""--columns: which columns to use, or what they hold."""

from dataclasses import replace

from schedcert.formats.grids.cells import is_number, names
from schedcert.formats.reading_options import SKIPPED
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import Vocabulary
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError, shown, unknown


def counts_rows(column: Column) -> bool:
    """Whether it holds the numbers 1 to n, or 0 to n - 1, in any order."""
    found = set(names(column.cells, from_csv=True))
    return any(found == set(range(first, first + len(column.cells))) for first in (0, 1))


def _headed(table: Table, name: str, words: Vocabulary) -> Column | None:
    """The column with this heading, or failing that the one that means the same."""
    role = words.role(name)
    for found in (
        [column for column in table.columns if column.heading == name],
        [column for column in table.columns if vocabulary.key(column.heading) == vocabulary.key(name) != ""],
        table.having(role) if role and role != "result" else [],
    ):
        if len(found) > 1:
            raise InputError(
                f"--columns: {shown(name)} could be {found[0].label} ({found[0].place}) or {found[1].label} "
                f"({found[1].place}): give its heading, or a range in --sheet"
            )
        if found:
            return found[0]
    return None


def _renamed(column: Column, name: str, words: Vocabulary) -> Column:
    role = words.role(name)
    return replace(column, heading=column.heading if role and column.heading else name, role=role)


def _by_position(table: Table, wanted: tuple[str, ...], words: Vocabulary) -> list[Column] | None:
    first, count = table.columns[0], len(table.columns)
    leads = first.role in ("job", "counter") or not all(map(is_number, first.cells)) or counts_rows(first)
    if len(wanted) == count - 1 and leads and "job" not in map(words.role, wanted):
        wanted = ("job", *wanted)
    if len(wanted) != count:
        return None
    for column, name in zip(table.columns, wanted, strict=True):
        named = None if name in SKIPPED else _headed(table, name, words)
        if named is not None and named is not column:
            raise InputError(
                f"--columns puts {name} in {column.place}, but the header has it in {named.place}"
            )
        if name in SKIPPED:
            table.ignored.append(column.label)
    pairs = zip(table.columns, wanted, strict=True)
    return [_renamed(column, name, words) for column, name in pairs if name not in SKIPPED]


def _by_heading(table: Table, wanted: tuple[str, ...], words: Vocabulary) -> list[Column] | str:
    """The columns, or the first name that none has."""
    chosen: list[Column] = []
    taken: list[Column] = []
    for entry in wanted:
        is_whole = "=" not in entry or any(column.heading == entry for column in table.columns)
        name, _, heading = ("", "", entry) if is_whole else map(str.strip, entry.partition("="))
        column = _headed(table, heading, words)
        if column is None:
            return heading
        if column in taken and not name:
            raise InputError(f"--columns names {column.label} twice")
        if name and words.role(name) is None:
            raise unknown("field in --columns", name, dict.fromkeys(words.spellings.values()))
        taken.append(column)
        chosen.append(_renamed(column, name, words) if name else column)
    first = table.columns[0]
    keys = [column for column in table.having("job", "instance") if column not in taken][:1]
    if not keys and first not in taken and first.role is None and not all(map(is_number, first.cells)):
        keys = [first]
    if any(column.role in ("job", "instance") for column in chosen):
        keys = []
    table.ignored += [column.label for column in table.columns if column not in taken and column not in keys]
    return keys + chosen


def select(table: Table, wanted: tuple[str, ...], words: Vocabulary) -> None:
    """Names pick columns by heading, as `p=Dauer` does. Where they cannot, they name every column in turn."""
    found = _by_heading(table, wanted, words) if table.headed else wanted[0]
    if isinstance(found, str):
        columns = None if any("=" in name for name in wanted) else _by_position(table, wanted, words)
        if columns is None and table.headed:
            raise unknown(
                "column", found, [column.heading for column in table.columns[:40] if column.heading]
            )
        if columns is None:
            raise InputError(
                f"--columns gives {counted(len(wanted), 'name')}, but the table has "
                f"{counted(len(table.columns), 'column')}: name each, with - for one to leave out"
            )
        found = columns
    table.columns, table.headed, table.chosen = found, True, True
