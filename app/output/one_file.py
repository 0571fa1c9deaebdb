"""The modules of `schedcert.plain`, joined into one file that imports nothing of ours."""

import ast
import symtable
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.resources import files

from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.files import PathLike, read_json
from schedcert.version import VERSION

# Each needs only those before it.
SECTIONS = (
    "basics",
    "proof_folders",
    "shop",
    "readers",
    "schedules",
    "hours",
    "constraints",
    "constraint_checks",
    "clashes",
    "cyclic",
    "cyclic_bounds",
    "single",
    "suffixes",
    "paths",
    "stages",
    "ends",
    "end_parts",
    "holds",
    "workload",
    "queues",
    "machine_prices",
    "machine_walks",
    "price_cases",
    "every_order",
    "clause_rules",
    "clauses",
    "clause_parts",
    "rule_variables",
    "rule_orders",
    "rule_sums",
    "rule_formula",
    "rule_clauses",
    "rule_clause_parts",
    "every_case",
    "line",
    "walks",
    "prefixes",
    "subtours",
    "factories",
    "neighbours",
    "time_windows",
    "open_time_prices",
    "activity_prices",
    "machine_time",
    "setup_limits",
    "kinds",
    "review",
    "job_sets",
    "front_space",
    "fronts",
    "command",
)
WIDTH = 110


@dataclass
class _Statement:
    """One at the top level of a module, with the comments above it."""

    node: ast.stmt
    text: str

    @property
    def is_assignment(self) -> bool:
        return isinstance(self.node, ast.Assign | ast.AnnAssign)

    def defines(self) -> set[str]:
        symbols = symtable.symtable(self.text, "", "exec").get_symbols()
        return {each.get_name() for each in symbols if each.is_assigned()}

    def uses(self) -> set[str]:
        """Not its local names, which may be spelt as another's global ones."""
        scopes = [symtable.symtable(self.text, "", "exec")]
        for scope in scopes:
            scopes += scope.get_children()
        return {each.get_name() for scope in scopes for each in scope.get_symbols() if each.is_global()}


def _source(name: str) -> str:
    return files("schedcert.plain").joinpath(f"{name}.py").read_text(encoding="utf-8")


def _entries(node: ast.stmt) -> dict[str, ast.expr] | None:
    """Those of a `Table`, by the name of a problem or a kind."""
    match node:
        case ast.AnnAssign(annotation=ast.Name(id="Table"), value=ast.Dict(keys=keys, values=values)):
            return {ast.literal_eval(key): value for key, value in zip(keys, values, strict=True) if key}
    return None


def _statements(source: str, wanted: set[str] | None) -> Iterator[_Statement]:
    lines = source.split("\n")
    heading, *body = ast.parse(source).body
    done = heading.end_lineno
    for node in body:
        text = "\n".join(lines[done : node.end_lineno]).strip()
        entries = _entries(node)
        done = node.end_lineno
        if wanted is not None and entries is not None:
            kept = "".join(f'\n    "{key}": {ast.unparse(entries[key])},' for key in entries if key in wanted)
            text = text[: text.index("Table = {")] + "Table = {" + kept + "\n" * bool(kept) + "}"
        yield _Statement(node, text)


def _reached(statements: list[_Statement]) -> set[str]:
    """The names that the last statement uses, directly or through others."""
    uses = {name: each.uses() for each in statements for name in each.defines()}
    reached: set[str] = set()
    waiting = statements[-1].uses()
    while waiting:
        reached |= waiting
        waiting = set().union(*(uses.get(name, ()) for name in waiting)) - reached
    return reached


def _imports(nodes: Iterable[ast.stmt], reached: set[str]) -> list[str]:
    modules: set[str] = set()
    names: dict[str, set[str]] = defaultdict(set)
    for node in nodes:
        match node:
            case ast.Import(names=[module]) if (module.asname or module.name) in reached:
                modules.add(ast.unparse(node))
            case ast.ImportFrom(module=str(origin)) if not origin.startswith("schedcert."):
                names[origin] |= {each.name for each in node.names} & reached
    used = {origin: ", ".join(sorted(each)) for origin, each in sorted(names.items()) if each}
    return sorted(modules) + [f"from {origin} import {each}" for origin, each in used.items()]


def _section(name: str, statements: list[_Statement]) -> str:
    """The module's docstring becomes a heading."""
    heading = (ast.get_docstring(ast.parse(_source(name))) or "").split("\n")
    text = "\n".join(["# " + "-" * (WIDTH - 2), *(f"# {line}".rstrip() for line in heading), ""])
    previous = None
    for statement in statements:
        # Only assignments follow one another with no blank lines.
        is_close = previous is None or (previous.is_assignment and statement.is_assignment)
        text += ("\n" if is_close else "\n\n\n") + statement.text
        previous = statement
    return text


def _kinds_in(value: object) -> set[str]:
    """A certificate may hold another, as its guide."""
    if not isinstance(value, dict):
        return set()
    own = {value["kind"]} if isinstance(value.get("kind"), str) else set()
    return own.union(*map(_kinds_in, value.values()))


def needs_of(results: Iterable[PathLike]) -> set[str]:
    """The problems and the kinds of certificate in these files."""
    nodes = ast.parse(_source("kinds")).body + ast.parse(_source("fronts")).body
    known = {"zero"}.union(*(_entries(node) or () for node in nodes))
    wanted = set()
    for path in results:
        with located(path):
            match read_json(path):
                case {
                    "instance": {"problem": str(problem)} as instance,
                    "certificate": {"kind": str()} as proof,
                }:
                    wanted |= {problem, *_kinds_in(proof)}
                    if instance.get("constraints") or problem == "project" or proof["kind"] == "capped":
                        wanted.add("constraints")
                case {"instance": {"problem": str(problem)}, "points": list()} as front:
                    wanted |= {problem, "front", "constraints"}
                    bounds = front.get("bounds")
                    wanted = wanted.union(*map(_kinds_in, bounds if isinstance(bounds, list) else ()))
                case _:
                    raise InputError("not a schedcert result: it has no instance with a certificate")
            if later := wanted - known:
                raise InputError(f"this release of schedcert does not know {shown(min(later))}")
    return wanted


def plain_checker(wanted: set[str] | None = None) -> str:
    """With `wanted`, it has only those problems and kinds, and the definitions that they reach."""
    sections = {name: list(_statements(_source(name), wanted)) for name in SECTIONS}
    statements = [each for section in sections.values() for each in section]
    reached = _reached(statements)
    scope = ""
    if wanted is not None:
        scope = f" Of problems and kinds of certificate it knows only: {', '.join(sorted(wanted))}."
    first = textwrap.wrap(f"Written by schedcert {VERSION}.{scope}", WIDTH - 2, break_on_hyphens=False)
    imports = _imports((each.node for each in statements), reached)
    parts = ["\n".join([*(f"# {line}" for line in first), _source("__init__"), *imports])]
    for name, section in sections.items():
        if kept := [each for each in section if each.defines() & reached or each is statements[-1]]:
            parts.append(_section(name, kept))
    return "\n\n\n".join(parts) + "\n"
