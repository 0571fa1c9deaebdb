"""The public surface as plain data, in the form of tests/samples/surface.json."""

import contextlib
import inspect
import io
import json
import re
from importlib import import_module

import typer.main

import schedcert
from schedcert.cli import main

CALLABLES = [
    *(f"schedcert:{name}" for name in schedcert.__all__ if name not in ("__version__", "verify", "Result")),
    *(f"schedcert:Result.{name}" for name in ("save", "plot", "to_json", "explain")),
    *(f"schedcert.api:{name}" for name in ("solve", "bound", "certify")),
    "schedcert.result:Result.save",
    "schedcert.result:Interrupted",
    "schedcert.verify:check",
    "schedcert.instances.cyclic:CyclicInstance",
    "schedcert.instances.jobshop:JobShopInstance",
    "schedcert.instances.shop:ShopInstance",
    "schedcert.instances.single:SingleInstance",
    "schedcert:JobShopInstance.capped",
]
QUICK = ["--iterations", "3", "--workers", "1"]
PROJECT_ATTRIBUTES = (
    "budgets",
    "constraints",
    "due",
    "jobs",
    "name",
    "problem",
    "release",
    "resources",
    "weights",
)
# An instance has these, but the manual uses their names only for stored keys or for the inside of the code.
INNER_ATTRIBUTES = {
    "after",
    "before",
    "families",
    "feature_set",
    "from_json",
    "horizon",
    "objectives",
    "rules",
    "unconstrained",
}


def _parameters(name):
    module, _, path = name.partition(":")
    found = import_module(module)
    for step in path.split("."):
        found = getattr(found, step)
    if isinstance(found, type) and "__init__" not in vars(found):
        return {"bases": [base.__name__ for base in found.__bases__]}
    return {
        each.name: {
            "position": at if each.kind == each.POSITIONAL_OR_KEYWORD else None,
            **({} if each.default is each.empty else {"default": repr(each.default)}),
        }
        for at, each in enumerate(inspect.signature(found).parameters.values())
    }


def _commands():
    return {
        name: {
            flag: {} if option.required else {"default": repr(option.default)}
            for at, option in enumerate(command.params)
            for flag in ([each for each in option.opts if each[0] == "-"] or [f"argument {at + 1}"])
        }
        for name, command in typer.main.get_command(main.build_app()).commands.items()
    }


def _printed(*line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main.run([*map(str, line), "--json"])
    return json.loads(out.getvalue())


def _fields(value):
    """The keys of a JSON value, at every depth. A certificate's have samples of their own."""
    if isinstance(value, list):
        return {key: inner for item in value for key, inner in _fields(item).items()}
    if isinstance(value, dict):
        return {key: {} if key == "certificate" else _fields(inner) for key, inner in value.items()}
    return {}


def _attributes(value, manual):
    return {name: {} for name in dir(value) if name[0] != "_" and f"`{name}" in manual}


def _instance_attributes(problem, manual):
    named = _attributes(schedcert.read(f"example:{problem}"), manual)
    # Every instance has `descriptions`, but only a job shop takes them.
    inner = INNER_ATTRIBUTES if problem == "jobshop" else INNER_ATTRIBUTES | {"descriptions"}
    return {name: {} for name in named if name not in inner}


def _attributes_on(page, value):
    """Those that one page names. An argument in a signature counts too."""
    names = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    return {name: {} for name in dir(value) if name[0] != "_" and name in names}


def _attributes_by_page(result, pages):
    order = list(range(1, 11))
    front = schedcert.pareto("example:single", front=[order])
    objects = {
        "Evaluated": ("many-schedules.md", schedcert.evaluate("example:single", [order])[0]),
        "Gaps": ("many-schedules.md", schedcert.certify_many(["example:single"], [order], time_limit=0)),
        "Simulation": ("simulation.md", schedcert.simulate(result, draws=2)),
        "GivenPoint": ("fronts.md", front.given[0]),
        "OuterBound": ("fronts.md", front.bounds[0]),
        "Hypervolume": ("fronts.md", front.hypervolume),
    }
    return {name: _attributes_on(pages[page], value) for name, (page, value) in objects.items()}


def surface(folder, pages):
    """`pages` holds the manual's texts by their file names."""
    manual = "".join(pages.values())
    (folder / "claims.csv").write_text("instance,method,value\nexample:single,ga,1500\n")
    (folder / "order.txt").write_text("1 2 3 4 5 6 7 8 9 10")
    saved, short = folder / "result.json", ["--method", "swpt", *QUICK]
    campaign = ["-o", folder / "campaign", "--methods", "swpt", "--seeds", 1, "--bound-time", 0]
    printed = {
        "solve cyclic": _printed("solve", "example:cyclic", *QUICK),
        "solve shop": _printed("solve", "example:shop", "--method", "search", *QUICK),
        "solve jobshop": _printed("solve", "example:jobshop", "--method", "search", *QUICK),
        "solve lex": _printed("solve", "example:single", "--objective", "lex", *short, "-o", saved),
        "certify": _printed("certify", "example:single", folder / "order.txt", *short),
        "verify": _printed("verify", saved),
        "simulate": _printed("simulate", saved, "--draws", 2),
        "pareto": _printed("pareto", "example:single"),
        "audit": _printed("audit", folder / "claims.csv", "--instances", folder, *short),
        "bench": _printed("bench", "example:single", *campaign),
        "examples": _printed("examples"),
    }
    result = schedcert.solve("example:single", method="swpt")
    objects = {
        "Result": result,
        "Term": result.terms[0],
        "ListedBound": result.bounds[0],
        "Step": result.history[0],
        "Report": schedcert.verify.check(result),
        "Front": schedcert.pareto("example:single"),
        "Point": schedcert.pareto("example:single").points[0],
        "Audit": schedcert.audit(folder / "claims.csv", folder, method="swpt"),
        "Campaign": schedcert.bench(
            "example:single", "swpt", output=folder / "campaign", seeds=1, bound_time=0
        ),
    }
    attributes = {name: _attributes(value, manual) for name, value in objects.items()}
    for problem in ("cyclic", "shop", "single", "jobshop"):
        attributes[problem] = _instance_attributes(problem, manual)
    project = schedcert.read("example:project")
    attributes["project"] = {name: {} for name in PROJECT_ATTRIBUTES if hasattr(project, name)}
    methods = {
        problem: {
            "default objective": listing["objectives"][0],
            "objectives": {name: {} for name in listing["objectives"]},
            "methods": {
                method["name"]: {name: each["default"] for name, each in method["settings"].items()}
                for method in listing["methods"]
            },
        }
        for problem, listing in _printed("methods").items()
    }
    return {
        "parameters": {name: _parameters(name) for name in CALLABLES},
        "commands": _commands(),
        "json": {name: _fields(value) for name, value in printed.items()},
        "attributes": attributes | _attributes_by_page(result, pages),
        "methods": methods,
    }
