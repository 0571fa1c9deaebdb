"""Columns that were not used. Each draws a warning, unless it plainly holds results or descriptions."""

import re

from schedcert.formats.grids.cells import DASHES, Cell
from schedcert.formats.tables import proposals, vocabulary
from schedcert.formats.tables.offers import Offer
from schedcert.formats.tables.table import Column, Table, filled_down, taking
from schedcert.instances.errors import few, shown

# So many different words, with none repeated, are no set of machines, people or states.
_LEAST_FREE_TEXTS = 6
_MOST_WARNINGS = 6
_JUDGED_ROWS = 2000
_NOTHING = {None, 0, "0", "0.0", "0,0", *DASHES}
# Alone, these headings may state a rule, as a start or an end may. Beside other results they are results.
_RULE_OR_RESULT = re.compile("rank|delay|waitingtime")


def _named_job(cells: list[Cell], jobs: list[Cell], *, is_prose: bool) -> str | None:
    """A job that some other job's row names. In prose, a name such as A or 7 may be any word."""
    known = {str(job) for job in jobs if job is not None}
    for cell, own in zip(cells, jobs, strict=False):
        if not isinstance(cell, str):
            continue
        listed = [part.strip() for part in re.split("[,;|]", cell[:500])]
        found = set(listed) if known.issuperset(listed) else set()
        found |= {word for word in re.findall(r"\w[\w./-]+\w", cell[:500]) if word in known}
        found = {name for name in found - {str(own)} if not (is_prose and name.isdigit() and len(name) < 3)}
        if found:
            return min(found)
    return None


def _is_result(table: Table, column: Column) -> bool:
    if column.role in ("start", "end") or _RULE_OR_RESULT.fullmatch(vocabulary.key(column.heading)):
        return len(table.having("start", "end", "result")) > 1
    return column.role in ("result", "counter")


def _parts_operations(table: Table, column: Column) -> bool:
    """Whether rows that were read as one operation's choice of machines differ in this column."""
    keys = [filled_down(each.cells) for each, field in table.taken.items() if field in ("job", "operation")]
    if len(keys) < 2 or vocabulary.key(column.heading) == "id":
        return False
    operations = list(zip(*keys, strict=False))
    return len(set(zip(operations, filled_down(column.cells), strict=False))) > len(set(operations))


def _is_free_text(given: list[Cell], jobs: list[Cell]) -> bool:
    """Whether no two jobs share a text, and there are too many, or too long, for that to be chance."""
    texts = set(map(str, given))
    pairs = {(job, str(cell)) for job, cell in zip(jobs, given, strict=False)}
    is_shared = len(pairs) > len(texts) if len(jobs) == len(given) else len(given) > len(texts)
    return not is_shared and (len(texts) >= _LEAST_FREE_TEXTS or all(len(each.split()) > 2 for each in texts))


def suspicion(table: Table, column: Column, jobs: list[Cell]) -> str | None:
    """Why the column may matter, if it may."""
    cells = column.cells[:_JUDGED_ROWS]
    given = [cell for cell in cells if cell not in _NOTHING]
    if not given or _is_result(table, column):
        return None
    cause = vocabulary.unheld_rule(column.heading)
    is_numeric = any(re.match(r"[-+=]?\d", str(cell)) for cell in given)
    # Numbers under 'Lot' may be its size.
    is_name = column.role == "job" and not (is_numeric and vocabulary.key(column.heading) == "lot")
    is_label = is_name or vocabulary.is_description(column.heading)
    if cause:
        return f"seems to hold {cause}"
    if not is_numeric and (job := _named_job(cells, jobs, is_prose=is_label)):
        return f"names other jobs, such as {shown(job)}"
    if is_name and _parts_operations(table, column):
        return "tells apart rows that were read as one operation with a choice of machines"
    if is_label:
        return None
    is_of_route = column.role == "machine" or vocabulary.route_role(column.heading)
    # A machine may well be called S, M or H.
    if not is_of_route and all(vocabulary.key(str(cell)) in vocabulary.TIME_UNITS for cell in given):
        return "holds units of time. A column's times need one unit, which its heading or --time-unit names"
    if _is_step_of_a_shop(table, column):
        return "may mean that each row is one operation, and the stages a choice of machines for it"
    if proposals.holds_dates(column):
        return "holds dates"
    # One machine for all adds nothing, and nor do the names of steps or machines that are known anyway.
    if is_of_route and (len(set(cells)) == 1 or (not is_numeric and _names_what_is_taken(table, column))):
        return None
    if is_numeric:
        return f"holds numbers, such as {given[0]}"
    if _is_free_text(given, jobs):
        return None
    return f"holds words such as {shown(given[0])}, which may name a machine, a person or a status"


def _is_step_of_a_shop(table: Table, column: Column) -> bool:
    has_stages = list(table.taken.values()).count("stage") > 1 and "operation" not in table.taken.values()
    return has_stages and column.role == "machine" and vocabulary.route_role(column.heading) == "operation"


def _names_what_is_taken(table: Table, column: Column) -> bool:
    role = vocabulary.route_role(column.heading)
    if role == "operation":
        return "machine" in table.taken.values() or "operation" in table.taken.values()
    machines = [each.cells for each, field in table.taken.items() if field == "machine"][:1]
    return any(len(set(zip(own, column.cells, strict=False))) == len(set(own)) for own in machines)


def _jobs(table: Table) -> list[Cell]:
    job = next((each for each in table.columns if table.taken.get(each) == "job"), None)
    return filled_down(job.cells[:_JUDGED_ROWS]) if job else []


def _as_machines(table: Table, column: Column) -> list[Offer]:
    if "machine" in table.taken.values() or not table.headed:
        return []
    return [offer for offer in proposals.job_shops(table) if offer.fields.get(column.place) == "machine"]


def _offers(table: Table, column: Column) -> list[Offer]:
    if rule := vocabulary.unheld_rule(column.heading):
        fields = vocabulary.FIELDS_OF_RULES[rule]
        fields = [each for each in fields if each != "uses" or column.has_numbers()]
        as_machines = _as_machines(table, column) if "needs" in fields else []
        return [*as_machines, *(taking(column, field) for field in fields)]
    if not column.has_numbers() and _named_job(column.cells[:_JUDGED_ROWS], _jobs(table), is_prose=False):
        return [taking(column, "predecessors"), taking(column, "parent")]
    if _is_step_of_a_shop(table, column):
        return [taking(column, "operation")]
    return proposals.fields_for(table, column) + _as_machines(table, column)


def warn_of_unread(table: Table) -> None:
    jobs = _jobs(table)
    unused = [column for column in table.columns if column not in table.taken]
    reasons = {column: suspicion(table, column, jobs) for column in (*unused, *table.beside)}
    suspects = [column for column, reason in reasons.items() if reason]
    table.unread += [column.label for column in suspects]
    silencing = Offer({}, "says that only these columns matter")
    for column in suspects[:_MOST_WARNINGS]:
        offers = _offers(table, column) + ([silencing] if column is suspects[-1] else [])
        table.doubt(f"{column.label} was not used, but it {reasons[column]}", offers)
    if rest := [column.label for column in suspects[_MOST_WARNINGS:]]:
        table.doubt(f"{few(rest, 30)} may matter too, but went unused", [silencing])
