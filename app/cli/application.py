"""The commands, gathered into one typer application."""

import pkgutil
from importlib import import_module
from typing import Annotated

import typer

from schedcert.cli import commands
from schedcert.version import VERSION

COMMAND_ORDER = (
    "read",
    "solve",
    "bound",
    "certify",
    "verify",
    "checker",
    "bench",
    "audit",
    "pareto",
    "simulate",
    "generate",
    "export",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"schedcert {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How far from optimal is this schedule, and can you prove it?

    Try: schedcert solve example:shop
    """


def application() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(app)
    rank = {name: position for position, name in enumerate(COMMAND_ORDER)}
    app.registered_commands.sort(key=lambda command: rank.get(command.name or "", len(rank)))
    return app
