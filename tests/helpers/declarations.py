"""Every declaration of features in the program, and the manual's table of them."""

from collections import defaultdict

from schedcert.formats import schedules, writing
from schedcert.instances import features
from schedcert.instances.features import (
    CLASSIC_FEATURES,
    CONSTRAINT_FEATURES,
    MACHINE_LIMITS,
    BoundSupport,
    Feature,
)
from schedcert.instances.problems import PROBLEMS
from schedcert.problems.blocking import methods as blocking
from schedcert.problems.constrained import methods as constrained
from schedcert.problems.factories import methods as factories
from schedcert.problems.machine_time import methods as machine_time
from schedcert.problems.no_wait import methods as no_wait
from schedcert.problems.operations import methods as any_shop
from schedcert.solving.methods import problem_named
from schedcert.verify.checkers import checkers_of

FEATURES = [value for value in vars(features).values() if isinstance(value, Feature)]

# By their names in the manual.
TABLES = {
    "plain shop": problem_named("shop"),
    "any shop": any_shop.PROBLEM,
    "one job order": problem_named("single").variants[0],
    "never idle": problem_named("single"),
    "cyclic": problem_named("cyclic"),
    "constraints": constrained.PROBLEM,
    "project": problem_named("project"),
    "no-wait": no_wait.PROBLEM,
    "blocking": blocking.PROBLEM,
    "factories": factories.PROBLEM,
    "machine time": machine_time.PROBLEM,
}


def _parts():
    """The heading, the name and the declaration of each part that the manual lists."""
    for title, table in TABLES.items():
        for method in table.methods:
            yield f"methods, {title}", f"`{method.name}`", method.support
    for problem in PROBLEMS:
        checkers = checkers_of(problem)
        for kind, checker in (checkers.bounds | checkers.refutations).items():
            support = checker.support
            if checker.drops_constraints and problem != "cyclic":
                support = BoundSupport(support.handles, support.drops | CONSTRAINT_FEATURES | MACHINE_LIMITS)
            yield "certificates", f"`{kind}`", support
    general = TABLES["constraints"]
    yield "schedules", "reading", schedules.DECODER_SUPPORT
    yield "schedules", "checking", checkers_of("shop").schedule_support
    yield "schedules", "repair", general.repair.support
    yield "exports", "MILP", general.milp_model.support
    yield "exports", "CP-SAT", general.cpsat_model.support
    yield "exports", "xlsx", writing.WORKBOOK_SUPPORT
    yield "exports", "CSV", writing.TABLE_SUPPORT


def _cell(declaration, feature):
    if feature in declaration.handles:
        return "yes"
    return "drops" if feature in declaration.drops else "no"


def _table(columns):
    """Parts under one heading that declare the same share a row. Those that take none of these have none."""
    rows = defaultdict(list)
    for heading, name, declaration in _parts():
        names = rows[heading, tuple(_cell(declaration, feature) for feature in columns)]
        if name not in names:
            names.append(name)
    lines = [["part", *(feature.name for feature in columns)]]
    for (heading, cells), names in rows.items():
        if set(cells) != {"no"}:
            lines.append([f"{heading}: {', '.join(names)}", *cells])
    header, *body = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([header, "|---" * len(lines[0]) + "|", *body]) + "\n"


def manual_tables():
    """One for the features of the classic shops, and one for all others."""
    classic = [feature for feature in FEATURES if feature in CLASSIC_FEATURES]
    return _table(classic), _table([feature for feature in FEATURES if feature not in CLASSIC_FEATURES])
