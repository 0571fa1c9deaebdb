"""The entry point."""

import gc
import io
import os
import pkgutil
import sys
import threading
import traceback
from importlib import import_module
from typing import Annotated

import typer

from schedcert.cli import commands, start_time  # noqa: F401  (importing it starts the clock)
from schedcert.cli.statuses import BAD_INPUT, DONE, INTERNAL_ERROR, INTERRUPTED
from schedcert.instances.errors import InputError
from schedcert.version import VERSION

COMMAND_ORDER = ("solve", "bound", "certify", "verify", "bench", "audit", "pareto", "generate", "export")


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


def build_app() -> typer.Typer:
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


def run(arguments: list[str]) -> int:
    """Carry out one command line, and return its exit status."""
    try:
        build_app()(arguments, prog_name="schedcert")
    except SystemExit as leaving:
        return int(leaving.code or DONE)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        from schedcert.cli.terminal import tell
        from schedcert.output.text import harmless

        if isinstance(error, InputError):
            tell(f"error: {harmless(str(error))}")
            return BAD_INPUT
        if os.environ.get("SCHEDCERT_TRACEBACK"):
            traceback.print_exc()
        tell(f"internal error: {type(error).__name__}: {error}")
        tell("This is a fault in schedcert. SCHEDCERT_TRACEBACK=1 shows where it arose.")
        return INTERNAL_ERROR
    return DONE


def main() -> None:
    # Nothing here multiplies matrices, and starting the library's threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    if any(thread.name == "schedcert" for thread in threading.enumerate()):
        # A method that overran may be inside the compiler, which would crash if we shut down around it.
        os._exit(status)
    gc.freeze()  # Spares the interpreter a last sweep over everything, which takes up to half a second.
    sys.exit(status)
