"""What the columns of a planner's project hold, and whether a table is a project at all."""

import re
from collections.abc import Sequence
from dataclasses import replace

from schedcert.formats.reading_options import SKIPPED, Choices
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.constraints.headings import plain_field, sideless_wait
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import JOBS, key
from schedcert.instances.errors import unknown

_ID = "(?:s|ids?|nos?|nr|numbers?|#|names?|codes?)?"
_ACTIVITY = re.compile(
    rf"(?:activity|activities|act|vorgang|vorgangs|actividad|activite|atividade|attivita){_ID}"
)
_TASK = re.compile(rf"task{_ID}")
_OF_WHAT = "(?:activit(?:y|ies)|tasks?|jobs?)?"
_OWN_HEADINGS = {
    "predecessors": re.compile(
        r"(?:(?:immediate|direct)?(?:predecessors?|preds?|preceding|precededby)|precedences?|prerequisites?|"
        rf"dependson|dependenc(?:y|ies)|waitsfor|after|vorganger|predecesseurs?|predecesor(?:a|es|as)?){_OF_WHAT}{_ID}"
    ),
    "successors": re.compile(
        rf"(?:(?:immediate|direct)?(?:successors?|succs?)|precedes|nachfolger|successeurs?){_OF_WHAT}{_ID}"
    ),
    "release": re.compile(r"earlieststart(?:date|time)?|startnoearlierthan"),
    "mode": re.compile(rf"(?:execution)?(?:mode|modus){_ID}"),
    "needs": re.compile(r"(?:required|assigned)?(?:resources?|ressourcen?)(?:names?|required|needed)?"),
    "p": re.compile(
        r"(?:activity|original|planned|estimated|expected)(?:duration|time)|dur|days|weeks|hours"
    ),
    "result": re.compile(
        r"[el][sf]|(?:early|late)(?:start|finish)|(?:total|free)?(?:float|slack)|critical|wbs"
    ),
}
_ROLES_AS_IN_SHOPS = ("job", "counter", "p", "d", "w", "release", "start", "end", "result")
# The keys of a window, by the roles of their columns.
WINDOW_KEYS = {"hard_deadline": "latest_end", "latest_start": "latest_start"}
# The fields of --columns.
FIELDS = {
    "activity": "job",
    "job": "job",
    "p": "p",
    "duration": "p",
    "predecessors": "predecessors",
    "successors": "successors",
    "mode": "mode",
    "d": "d",
    "r": "release",
    "release": "release",
    "w": "w",
    "hard_deadline": "hard_deadline",
    "latest_start": "latest_start",
    "uses": "uses",
    "budget": "budget",
    "needs": "needs",
}
_LIMIT = re.compile(
    r"(?i)(.*?\S)\s*(?:[(\[]\s*(?P<kind>[^\W\d]*)[ .:=<\u2264]*"
    r"(?P<bracketed>\d[\d.,]*)\s*(?P<unit>[^\W\d]*)\s*[)\]]|"
    r"(?:<=|\u2264|[:=/]|\s(?:max|cap|capacity)\b[ .:=]*)\s*(?P<bare>\d[\d.,]*))"
)
_NARROW = str.maketrans("\uff08\uff09\uff1a", "():")
_CAPACITY_WORDS = re.compile(
    r"(?:resource|max|maximum)?(?:cap|capacity|capacities|avail|available|availability|availabilities|limits?|"
    r"units|kapazitat|capacite|capacidad)(?:per(?:day|period))?|max|maximum"
)
_BUDGET_WORDS = re.compile(r"(?:total)?(?:budgets?|nonrenewable)(?:limits?)?")


def limit_kind(label: object) -> str | None:
    """'uses' or 'budget', for the label of a row that gives limits."""
    spelt = key(label) if isinstance(label, str) else ""
    if _CAPACITY_WORDS.fullmatch(spelt):
        return "uses"
    return "budget" if _BUDGET_WORDS.fullmatch(spelt) else None


def limit_in(heading: str) -> tuple[str, str | None, str] | None:
    """The name, any kind, and the number in 'Crew (4)', 'Crew (max 4)' or 'Money (budget 90)'."""
    found = _LIMIT.fullmatch(heading[:200].translate(_NARROW).strip())
    if not found:
        return None
    words = [word for word in (found["kind"], found["unit"]) if word]
    kinds = {"budget" if key(word) == "total" else limit_kind(word) for word in words}
    if found["kind"] and kinds == {None}:
        return None
    kind = next((each for each in ("budget", "uses") if each in kinds), None)
    return found[1], kind, found["bracketed"] or found["bare"]


def role_of(heading: str) -> str | None:
    """None for a heading that may be a resource's name."""
    if limit_in(heading):
        return None
    spelt = key(vocabulary.without_unit(heading))
    if _ACTIVITY.fullmatch(spelt):
        return "job"
    own = next((role for role, pattern in _OWN_HEADINGS.items() if pattern.fullmatch(spelt)), None)
    if own is None and (field := plain_field(heading)) in WINDOW_KEYS:
        return field
    usual = JOBS.role(heading)
    return own or (usual if usual in _ROLES_AS_IN_SHOPS else None)


def unheld_rule(heading: str) -> str | None:
    """What to do about a column whose numbers are plainly no use of a resource."""
    field = plain_field(heading) or sideless_wait(heading) or ""
    if field == "status" or re.fullmatch("(?:percent|pct)?(?:complete|done)|progress", key(heading)):
        return "seems to say what is done: give the time that is left as the duration"
    if field == "lag" or "wait" in field:
        return "seems to hold lags: write a least one in its link, as in A+2, and a longest as a constraint"
    if vocabulary.is_preemption(heading):
        return "seems to say which activities may be interrupted: give each piece of one a row of its own"
    if re.fullmatch("(?:outline|wbs)?level", key(heading)):
        return "seems to mark summaries, which are no activities: take out their rows"
    return None


def _is_named_in_turn(table: Table, wanted: Sequence[str]) -> bool:
    return not table.headed and len(wanted) == len(table.columns) and not any("=" in each for each in wanted)


def _column_called(table: Table, name: str) -> Column | None:
    exact = [each for each in table.columns if name in (each.heading, each.place)]
    alike = [each for each in table.columns if key(each.heading) == key(name) != ""]
    named = [
        each for each in table.columns if (found := limit_in(each.heading)) and key(found[0]) == key(name)
    ]
    meant = [each for each in table.columns if role_of(each.heading) == role_of(name) is not None]
    return next(iter(exact or alike or named or meant), None)


def _chosen(table: Table, entry: str) -> Column:
    is_whole = "=" not in entry or any(each.heading == entry for each in table.columns)
    field, _, heading = ("", "", entry) if is_whole else map(str.strip, entry.partition("="))
    column = _column_called(table, heading)
    if column is None:
        raise unknown("column", heading, [each.heading for each in table.columns[:40] if each.heading])
    role = FIELDS.get(field.lower()) or role_of(field or column.heading)
    if field and role not in FIELDS.values():
        raise unknown("field of a project in --columns", field, FIELDS)
    return replace(column, role=role, named=field)


def assign_roles(table: Table, wanted: Sequence[str] | None) -> None:
    """By the headings, or by --columns, which leaves out all that it does not name."""
    if wanted and _is_named_in_turn(table, wanted):
        pairs = zip(table.columns, wanted, strict=True)
        chosen = [
            replace(each, heading=name, role=role_of(name)) for each, name in pairs if name not in SKIPPED
        ]
    elif wanted:
        chosen = [_chosen(table, entry) for entry in wanted if entry not in SKIPPED]
    else:
        for column in table.columns:
            column.role = role_of(column.heading)
        return
    places = {column.place for column in chosen}
    table.ignored += [column.label for column in table.columns if column.place not in places]
    table.columns = chosen
    table.beside = []
    table.headed = True
    table.chosen = True


def is_activity(heading: str) -> bool:
    return bool(_ACTIVITY.fullmatch(key(heading)))


def _has_limits(table: Table, headings: Sequence[str], choices: Choices) -> bool:
    labels = [cell for column in table.columns[:4] for cell in column.cells[:3] + column.cells[-3:]]
    labels += [title[0] for title in table.titles]
    plant = choices.plant
    listed = {key(row.name) for row in plant.resources.values()} if plant else set()
    has_amounts = any(key(column.heading) in listed and column.has_numbers() for column in table.columns)
    return has_amounts or any(map(limit_in, headings)) or any(map(limit_kind, labels))


def _has_routes(table: Table, headings: Sequence[str]) -> bool:
    """Whether it names machines, or its activities are the steps of orders."""
    others = [each for each in headings if role_of(each) not in ("job", "needs", "mode", "result")]
    if any(vocabulary.route_role(each) in ("machine", "operation") for each in others if not limit_in(each)):
        return True
    orders = [
        column
        for column in table.columns
        if column.heading in headings and role_of(column.heading) == "job"
        if not is_activity(column.heading) and not _TASK.fullmatch(key(column.heading))
    ]
    has_steps = any(is_activity(each) or _TASK.fullmatch(key(each)) for each in headings)
    has_modes = any(role_of(each) == "mode" for each in headings)
    given = ([cell for cell in column.cells if cell is not None] for column in orders)
    return has_steps and not has_modes and any(len(set(cells)) < len(cells) for cells in given)


def is_project(table: Table, choices: Choices) -> bool:
    """It needs durations, no machines, and two signs: of activities, of links between them, or of limits."""
    entries = [entry.partition("=") for entry in choices.columns or ()]
    if any(is_activity(field) and heading for field, _, heading in entries):
        return True
    headings = [field for field, _, _ in entries] or [column.heading for column in table.columns]
    roles = set(map(role_of, headings))
    has_links = not roles.isdisjoint({"predecessors", "successors"})
    # Linked activities with three estimates of their durations are no flow shop.
    has_times = "p" in roles or (has_links and any(map(is_activity, headings)))
    if not has_times or choices.machines or choices.routing or _has_routes(table, headings):
        return False
    has_activities = any(map(is_activity, headings)) or "mode" in roles
    if "needs" in roles and not has_activities:
        return has_links and any(key(each) in ("resourcenames", "resources") for each in headings)
    has_tasks = has_links and any(_TASK.fullmatch(key(each)) for each in headings)
    has_limits = _has_limits(table, [*headings, *(heading for _, _, heading in entries)], choices)
    return sum((has_activities or has_tasks, has_links, has_limits)) > 1
