"""Every declaration of features in the program, and the manual's table of them."""

from collections import defaultdict

from schedcert.formats import schedules, writing
from schedcert.instances import features
from schedcert.instances.features import Feature
from schedcert.instances.problems import PROBLEMS
from schedcert.solving.methods import problem_named
from schedcert.verify.checkers import checkers_of

FEATURES = [value for value in vars(features).values() if isinstance(value, Feature)]

# By their names in the manual.
TABLES = {
    "plain shop": problem_named("shop"),
    "any shop": problem_named("jobshop"),
    "one job order": problem_named("single").variants[0],
    "never idle": problem_named("single"),
    "cyclic": problem_named("cyclic"),
}


def _parts():
    """The heading, the name and the declaration of each part that the manual lists."""
    for title, table in TABLES.items():
        for method in table.methods:
            yield f"methods, {title}", f"`{method.name}`", method.support
    for problem in PROBLEMS:
        for kind, checker in checkers_of(problem).bounds.items():
            yield "certificates", f"`{kind}`", checker.support
    any_shop = TABLES["any shop"]
    yield "schedules", "reading", schedules.DECODER_SUPPORT
    yield "schedules", "checking", checkers_of("shop").schedule_support
    yield "schedules", "repair", any_shop.repair.support
    yield "exports", "MILP", any_shop.milp_model.support
    yield "exports", "CP-SAT", any_shop.cpsat_model.support
    yield "exports", "xlsx", writing.WORKBOOK_SUPPORT
    yield "exports", "CSV", writing.TABLE_SUPPORT


def _cell(declaration, feature):
    if feature in declaration.handles:
        return "yes"
    return "drops" if feature in declaration.drops else "no"


def manual_table():
    """Parts under one heading that declare the same share a row. Those with no feature at all have none."""
    rows = defaultdict(list)
    for heading, name, declaration in _parts():
        names = rows[heading, tuple(_cell(declaration, feature) for feature in FEATURES)]
        if name not in names:
            names.append(name)
    lines = [["part", *(feature.name for feature in FEATURES)]]
    for (heading, cells), names in rows.items():
        if set(cells) != {"no"}:
            lines.append([f"{heading}: {', '.join(names)}", *cells])
    header, *body = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([header, "|---" * len(lines[0]) + "|", *body]) + "\n"
