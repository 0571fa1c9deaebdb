"""The modules of `schedcert.plain`, joined into one file that imports nothing of ours."""

import ast
from collections import defaultdict
from importlib.resources import files

from schedcert.version import VERSION

# Each needs only those before it.
SECTIONS = (
    *("basics", "shop", "schedules", "cyclic", "single", "paths", "stages", "ends", "holds", "every_order"),
    *("clauses", "orders", "kinds", "review", "command"),
)
RULE = "# " + "-" * 108


def _source(name: str) -> str:
    return files("schedcert.plain").joinpath(f"{name}.py").read_text(encoding="utf-8")


def plain_checker() -> str:
    """Each module's docstring becomes a heading, and its imports go to the top."""
    imports: set[str] = set()
    names: dict[str, set[str]] = defaultdict(set)
    sections = []
    for section in SECTIONS:
        source = _source(section)
        module, last_import = ast.parse(source), 0
        for node in module.body:
            if isinstance(node, ast.Import):
                imports.add(ast.unparse(node))
            elif isinstance(node, ast.ImportFrom):
                names[node.module or ""] |= {each.name for each in node.names}
            else:
                continue
            last_import = node.end_lineno or 0
        heading = [f"# {line}".rstrip() for line in (ast.get_docstring(module) or "").split("\n")]
        body = "\n".join(source.split("\n")[last_import:]).strip()
        sections.append("\n".join([RULE, *heading, RULE, "", body]))
    top = sorted(imports) + [
        f"from {module} import {', '.join(sorted(names[module]))}"
        for module in sorted(names)
        if not module.startswith("schedcert.plain.")
    ]
    opening = "\n".join([f"# Written by schedcert {VERSION}.", _source("__init__"), *top])
    return "\n\n\n".join([opening, *sections]) + "\n"
