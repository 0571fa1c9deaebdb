"""What the columns of a schedule's table hold, by their headings and by their cells."""

import re
from dataclasses import dataclass, replace

from schedcert.formats.decoding.departures import is_blocking
from schedcert.formats.decoding.factories import has_factories
from schedcert.formats.decoding.readings import columns_option
from schedcert.formats.grids.cells import is_value
from schedcert.formats.reading_options import SKIPPED
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import Vocabulary, key, without_unit
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, few, unknown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.shop import ShopInstance

TIME_ROLES = ("start", "end", "p")
# The fields of --schedule-columns, and the roles that they give.
_FIELDS = {
    "job": "job",
    "operation": "stage",
    "stage": "stage",
    "step": "stage",
    "machine": "machine",
    "cycle": "cycle",
    "position": "position",
    "start": "start",
    "end": "end",
    "duration": "p",
}
_KEY_ROLES = ("job", "stage", "machine", "factory", "position")
# Words that leave a heading's meaning as it is: 'Planned start date', 'Machine code'.
_AROUND_TIMES = frozenset(
    ["planned", "scheduled", "plan", "op", "operation", "task", "step", "date", "datetime", "time", "t", "at"]
)
_AROUND_KEYS = frozenset(
    ["id", "no", "nr", "num", "number", "idx", "index", "name", "code", "assigned", "selected", "chosen"]
)
_MORE_SPELLINGS = {"workcentre": "stage", "workstation": "stage", "t": "p"}
_PROJECT_SPELLINGS = {
    **dict.fromkeys(("activity", "activities", "act", "activitylist", "vorgang"), "job"),
    **dict.fromkeys(("mode", "modes", "modus", "executionmode"), "machine"),
}
_FACTORY_SPELLINGS = dict.fromkeys(
    ("factory", "factories", "f", "fac", "plant", "site", "fabrik", "werk", "fabrica", "usine", "工厂"),
    "factory",
)
_DEPARTURE = re.compile(r"(?:depart(?:ure|s)?|leav(?:e|es|ing)|blockeduntil)(?:time|at)?")
# Programs use each of these for starts, for ends or for durations.
_VAGUE = re.compile(r"t|times?|runtime|zeit|c[ijt]?|s[ijt]?")
_STATION = re.compile(r"(?:work)?station|workcent(?:er|re)")
_HARMLESS = re.compile(
    r"late|tard|early|earli|slack|wait|idle|flow|makespan|cmax|objective|cost|penalty|total|critical|setup|"
    r"seed|instance|method|algorithm|note|remark|comment|descr|customer|colou?r|label"
)


@dataclass(frozen=True)
class ScheduleWords(Vocabulary):
    """A heading means in a schedule what it meant in the instance, and else what it usually does."""

    instance: Instance

    def role(self, heading: str) -> str | None:
        provenance = self.instance.provenance
        field = provenance.field_of(heading)
        # Beside a quantity or a set-up, the instance's time is only a part of how long an operation lasts.
        if field == "p" and any(each.field in ("quantity", "setup") for each in provenance.columns):
            return "result"
        if field in ("job", "operation", "machine", "cycle", "p"):
            return _FIELDS.get(field, field)
        usual = super().role(heading) or self._role_of_core(heading)
        if not isinstance(self.instance, ProjectInstance):
            usual = usual or _FIELDS.get(vocabulary.route_role(heading) or "")
        if usual is None and field != "stage" and (field or vocabulary.JOBS.role(heading) == "release"):
            return "result"
        return usual

    def _role_of_core(self, heading: str) -> str | None:
        words = vocabulary.words(without_unit(heading))
        for around, roles in ((_AROUND_TIMES, TIME_ROLES), (_AROUND_KEYS, _KEY_ROLES)):
            core = "".join(word for word in words if word not in around)
            if len(core) > 1 and (role := self.spellings.get(core)) in roles:
                return role
        return None


def schedule_words(instance: Instance) -> ScheduleWords:
    spellings = {**_MORE_SPELLINGS, **vocabulary.SCHEDULES.spellings}
    if isinstance(instance, ProjectInstance):
        # A project's mode stands where a shop has its machine.
        spellings = {word: role for word, role in spellings.items() if role != "machine"} | _PROJECT_SPELLINGS
    if has_factories(instance):
        spellings |= _FACTORY_SPELLINGS
    return ScheduleWords(spellings, instance)


def field_name(instance: Instance, role: str) -> str:
    """A role as --schedule-columns calls it."""
    mode = "mode" if isinstance(instance, ProjectInstance) else "machine"
    return {"stage": instance.key_fields[-1], "p": "duration", "machine": mode}.get(role, role)


def named_columns(instance: Instance, roles: dict[Column, str | None]) -> str:
    """The option that gives these columns these roles, and leaves the others as they are."""
    return columns_option(
        f"{field_name(instance, role or '-')}={column.heading or column.place}"
        for column, role in roles.items()
    )


def is_vague(column: Column) -> bool:
    """Whether its heading says that it holds times, but not which."""
    return column.role in TIME_ROLES and bool(_VAGUE.fullmatch(key(without_unit(column.heading))))


def may_matter(column: Column) -> bool:
    """Whether an unread column may say something of the schedule."""
    is_known = column.role in ("result", "counter") or _HARMLESS.search(key(column.heading))
    return not is_known and len(set(column.cells) - {None}) > 1


def _role_named(field: str, words: Vocabulary) -> str | None:
    if field in SKIPPED:
        return None
    role = _FIELDS.get(field.lower()) or words.role(field)
    if role not in (*_FIELDS.values(), "factory"):
        raise unknown("field in --schedule-columns", field, _FIELDS)
    return role


def _headed(table: Table, name: str) -> Column | None:
    exact = [column for column in table.columns if name and name in (column.heading, column.place)]
    alike = [column for column in table.columns if key(column.heading) == key(name) != ""]
    return next(iter(exact or alike), None)


def _roles_by_heading(table: Table, wanted: tuple[str, ...], words: Vocabulary) -> dict[Column, str | None]:
    roles = {}
    for entry in wanted:
        field, _, heading = entry.partition("=")
        is_whole = "=" not in entry or any(each.heading == entry for each in table.columns)
        if is_whole and (column := _headed(table, entry)):
            roles[column] = column.role
        elif column := _headed(table, heading.strip()):
            roles[column] = _role_named(field.strip(), words)
        elif not heading and len(meant := table.having(words.role(entry) or entry)) == 1:
            roles[meant[0]] = meant[0].role
        else:
            known = [each.heading or each.place for each in table.columns[:40]]
            raise unknown("column in --schedule-columns", heading or entry, known)
    return roles


def name_columns(table: Table, wanted: tuple[str, ...], words: Vocabulary) -> None:
    """Apply --schedule-columns. Entries such as start=Beginn alone leave the other columns in."""
    only_renames = all("=" in entry for entry in wanted)
    is_in_turn = not any("=" in entry for entry in wanted) and len(wanted) == len(table.columns)
    try:
        roles = _roles_by_heading(table, wanted, words)
        left_out = [column for column, role in roles.items() if role is None and only_renames]
    except InputError:
        if not is_in_turn and (table.headed or only_renames):
            raise
        if not is_in_turn:
            raise InputError(
                f"--schedule-columns gives {counted(len(wanted), 'name')}, but the table has "
                f"{counted(len(table.columns), 'column')}: name each, with - for one to leave out"
            ) from None
        roles = {each: _role_named(name, words) for each, name in zip(table.columns, wanted, strict=True)}
        left_out = [column for column, role in roles.items() if role is None]
    taken = set(roles.values()) - {None}
    left_out += [
        column
        for column in table.columns
        if column not in roles and (column.role in taken or not only_renames)
    ]
    table.ignored += [column.label for column in left_out]
    table.columns = [
        replace(column, role=roles.get(column, column.role))
        for column in table.columns
        if column not in left_out
    ]
    table.headed = True
    table.chosen = True
    if not table.columns:
        raise InputError("--schedule-columns leaves no column")


def _holds_only(column: Column, names: object) -> bool:
    """Whether all its cells are among these names. Numbers could be anything."""
    if not isinstance(names, tuple | list):
        return False
    given = {str(cell).casefold() for cell in column.cells if cell is not None and not is_value(cell)}
    known = {str(name).strip().casefold() for name in names}
    return bool(given) and given <= known and not column.has_numbers()


def _settle_by_cells(instance: Instance, table: Table) -> None:
    """A column of the instance's own names is what they name, whatever its heading."""
    names = {
        "job": instance.labels[0] if "job" in instance.key_fields else None,
        "machine": instance.machine_labels,
        "stage": instance.stages if isinstance(instance, ShopInstance) else None,
    }
    for role, own in names.items():
        if any(_holds_only(column, own) or role != "job" for column in table.having(role)):
            continue
        candidates = table.having(None, "job", *["stage"] * (role == "machine"))
        column = next((each for each in candidates if _holds_only(each, own)), None)
        is_only_job = role != "job" and table.having("job") == [column]
        if column is None or is_only_job or _holds_only(column, names["job"] if role != "job" else None):
            continue
        for other in table.having(role):
            # Plotly's charts call the machine 'Task'.
            other.role = "stage" if key(other.heading).startswith("task") else "result"
        column.role = role


def _unheaded_jobs(table: Table) -> Column | None:
    """The column that most likely holds the jobs, where no heading says so."""
    first = table.columns[0]
    if first.role not in (None, "counter", "position"):
        return None
    if unknown := [column for column in table.columns[:2] if column.role is None]:
        return unknown[0]
    is_alone = len(table.columns) == 1
    return first if is_alone or (first.role == "counter" and not table.having("position")) else None


def _settle_job(instance: Instance, table: Table) -> None:
    """Leave one column with the role of job. Beside a job, 'task' is its stage and 'order' its position."""
    jobs = [column for column in table.having("job") if not column.is_empty()]
    jobs.sort(key=lambda column: not key(column.heading).startswith("job"))
    jobs.sort(key=lambda column: instance.provenance.field_of(column.heading) != "job")
    for column in jobs[1:]:
        word = key(column.heading)
        if word.startswith("task") and not table.having("stage"):
            column.role = "stage"
        else:
            column.role = "position" if word == "order" else "result"
    if not jobs and "job" in instance.key_fields and (unheaded := _unheaded_jobs(table)):
        unheaded.role = "job"


def _settle_machine(instance: Instance, table: Table) -> None:
    """A work centre is a machine in a job shop, or beside a stage. Plotly calls the job 'Resource'."""
    stages = table.having("stage")
    if not table.having("machine") and (isinstance(instance, JobShopInstance) or len(stages) > 1):
        for column in [each for each in stages if _STATION.match(key(each.heading))][:1]:
            column.role = "machine"
    for job, machine in zip(table.having("job"), table.having("machine"), strict=False):
        are_numbered_so = all(
            re.fullmatch(pattern, key(str(cell)))
            for column, pattern in ((job, r"m(?:achine)?\d+"), (machine, r"j(?:ob)?\d+"))
            for cell in set(column.cells)
        )
        are_named_so = _holds_only(job, instance.machine_labels) and _holds_only(machine, instance.labels[0])
        if are_numbered_so or (are_named_so and not _holds_only(job, instance.labels[0])):
            job.role = "machine"
            machine.role = "job"


def _settle_twins(instance: Instance, table: Table, role: str) -> None:
    """Of several columns for one role, a copy adds nothing, and a plain heading beats a vague one."""
    columns = [column for column in table.having(role) if not column.is_empty()]
    if len(columns) < 2:
        return
    names = instance.machine_labels if role == "machine" else None
    likeliest = [each for each in columns if _holds_only(each, names)] or columns
    first, *others = [column for column in likeliest if not is_vague(column)] or likeliest
    if rivals := [column for column in others if column.cells != first.cells]:
        options = [named_columns(instance, {column: role}) for column in (first, *rivals)]
        raise InputError(
            f"{few([column.label for column in (first, *rivals)])} could each be the "
            f"{field_name(instance, role)}: choose with {' or '.join(options[:4])}"
        )
    for column in (each for each in columns if each is not first):
        column.role = None if column.cells != first.cells and role != "machine" else "result"


def _settle_departures(table: Table) -> None:
    """When a blocked job leaves follows from the starts. With no other times, it stands for the end."""
    for column in [each for each in table.having(None) if _DEPARTURE.fullmatch(key(each.heading))]:
        column.role = "result" if table.having("start", "end") else "end"


def settle_roles(instance: Instance, table: Table) -> None:
    """Leave at most one column for each role. Only a job shop's operation may have several."""
    if instance.has_machines:
        _settle_machine(instance, table)
    if is_blocking(instance):
        _settle_departures(table)
    _settle_by_cells(instance, table)
    _settle_job(instance, table)
    if instance.has_machines:
        _settle_machine(instance, table)
    for role in (*TIME_ROLES, "machine", "factory", "position"):
        _settle_twins(instance, table, role)
    if isinstance(instance, ShopInstance):
        _settle_twins(instance, table, "stage")
