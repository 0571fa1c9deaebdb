"""The entry point. It imports nothing slow until it can answer Ctrl-C."""

import errno
import gc
import io
import os
import sys
from typing import TYPE_CHECKING

from schedcert.cli import signals, start_time  # noqa: F401  (importing start_time starts the clock)
from schedcert.cli.statuses import BAD_INPUT, DONE, INTERNAL_ERROR, INTERRUPTED

if TYPE_CHECKING:
    import typer


def build_app() -> "typer.Typer":
    from schedcert.cli.application import application

    return application()


def run(arguments: list[str] | None, app: "typer.Typer | None" = None) -> int:
    """Carry out a command line, and return its exit status.

    None stands for the process's own, whose wildcards typer expands on Windows.
    """
    try:
        (app or build_app())(arguments, prog_name="schedcert")
    except SystemExit as leaving:
        return INTERRUPTED if signals.came_while_saving() else int(leaving.code or DONE)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        return _reported(error)
    return DONE


def _reported(error: Exception) -> int:
    from schedcert.numeric.errors import InputError, UntestedLibraryError

    if signals.has_come() and not isinstance(error, InputError):
        # A library that is interrupted while it loads raises an error of its own.
        return INTERRUPTED
    from schedcert.cli.terminal import give_up_on, tell
    from schedcert.output.text import harmless

    if isinstance(error, InputError | UntestedLibraryError):
        tell(f"error: {harmless(str(error))}")
        return BAD_INPUT
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        # typer prints the help by itself, and what it could not print would be tried again at exit.
        give_up_on(sys.stdout)
        tell(f"error: {error.strerror}")
        return BAD_INPUT
    if os.environ.get("SCHEDCERT_TRACEBACK"):
        sys.excepthook(type(error), error, error.__traceback__)
    tell(f"internal error: {type(error).__name__}: {error}")
    tell("This is a fault in schedcert. SCHEDCERT_TRACEBACK=1 shows where it arose.")
    return INTERNAL_ERROR


def main() -> None:
    signals.exit_at_once()
    gc.set_threshold(250_000)  # Imports make fewer objects than that, and no garbage.
    # Our matrices are small, and starting the library's threads takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    import threading

    app = build_app()
    try:
        signals.interrupt_the_work()
        status = run(None, app)
        signals.ignore()
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
    if any(thread.name == "schedcert" for thread in threading.enumerate()):
        # A method that overran may be inside the compiler, which would crash if we shut down around it.
        os._exit(status)
    gc.freeze()  # Spares the interpreter a last sweep over everything, which takes up to half a second.
    sys.exit(status)
