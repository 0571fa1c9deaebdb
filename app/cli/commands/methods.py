"""The command `methods`."""

from typing import Annotated, Any

import typer

from schedcert.cli import options as o


def _listing(problem: str) -> dict[str, Any]:
    from schedcert.instances.problems import instance_class
    from schedcert.solving.methods import all_methods

    methods = [
        {
            "name": method.name,
            "summary": method.summary,
            "source": method.source,
            "settings": {
                name: {"default": setting.default, "meaning": setting.meaning, "choices": setting.choices}
                for name, setting in method.settings.items()
            },
        }
        for method in all_methods(problem).values()
    ]
    return {"objectives": instance_class(problem).objectives, "methods": methods}


def _lines(problem: str, listing: dict[str, Any]) -> list[str]:
    from schedcert.output.text import aligned

    rows = []
    for method in listing["methods"]:
        credit = "" if method["source"] == "schedcert" else f" [{method['source']}]"
        rows.append((f"  {method['name']}", method["summary"] + credit))
        for name, setting in method["settings"].items():
            choices = f" ({', '.join(setting['choices'])})" if setting["choices"] else ""
            rows.append(("", f"  {name}={setting['default']}: {setting['meaning']}{choices}"))
    default, *others = listing["objectives"]
    objectives = ", ".join([f"{default} (default)", *others])
    return [f"{problem}; objectives: {objectives}", *aligned(rows), ""]


def methods(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help="cyclic, single, shop or jobshop.")
    ] = None,
    json: o.Json = False,
) -> None:
    """List each problem's objectives, methods and settings."""
    from schedcert.cli.terminal import say, write
    from schedcert.instances.problems import PROBLEMS, problem_name
    from schedcert.numeric.jsontext import dumps

    names = list(PROBLEMS) if problem is None else [problem_name(problem)]
    listings = {name: _listing(name) for name in names}
    if json:
        write(dumps(listings) + "\n")
    else:
        lines = [line for name, listing in listings.items() for line in _lines(name, listing)]
        # The blank line after the last problem is left off.
        say(lines[:-1])


def register(app: typer.Typer) -> None:
    app.command("methods")(methods)
