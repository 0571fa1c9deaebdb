"""The steps that `solve`, `bound` and `certify` share: read, work with a live line, save, print."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import typer

from schedcert.cli import signals, start_time, statuses
from schedcert.cli.terminal import LiveLine, say, tell, warn, write
from schedcert.formats.reading import read
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.output.days import day_asked_for
from schedcert.output.plots import check_plot_path
from schedcert.output.saving import check_result_path
from schedcert.output.text import harmless, separated, summary
from schedcert.result import Result
from schedcert.solving.methods import read_assignments
from schedcert.solving.options import Options

READING = (
    "format",
    "columns",
    "sheet",
    "machines",
    "routing",
    "index",
    "setups",
    "origin",
    "calendar",
    "time_unit",
    "no_wait",
    "blocking",
    "factories",
    "machine_hours",
    "resources",
    "transport",
)
SOLVING = ("method", "objective", "time_limit", "iterations", "workers", "seed", "cross_check")


def read_instance(given: Mapping[str, Any]) -> Instance:
    """`given` holds a command's arguments by name."""
    options = {name: given[name] for name in READING}
    if given.get("now") is None:
        return read(given["instance"], **options)
    from schedcert.replanning.reading import read_for_today

    return read_for_today(given["instance"], given["now"], given.get("previous"), **options)


def read_options(given: Mapping[str, Any]) -> Options:
    chosen = {name: given[name] for name in SOLVING if name in given}
    if given.get("program") is not None:
        from schedcert.solving.own.naming import named_program

        chosen["method"] = named_program(given["program"], given["method"])
    return Options(params=read_assignments(list(given.get("param") or [])), began=start_time.BEGAN, **chosen)


def check_paths(given: Mapping[str, Any], check_output: Callable[[str], None]) -> None:
    """Refuse, before any work is done, a file of `-o` or `--plot` that could not be written."""
    for path in given["output"] or ():
        check_output(path)
    for path in given.get("plot") or ():
        check_plot_path(path)


def _check_day(given: Mapping[str, Any], instance: Instance) -> None:
    if given["day"] is None:
        return
    if not given["plot"]:
        raise InputError("--day is for a chart: give --plot FILE too")
    day_asked_for(instance, given["day"], given["plot"])


def _failures_to_save(given: Mapping[str, Any], found: Any) -> list[Exception]:
    """Write every file of `-o` and `--plot`. One that fails does not cost the others."""
    saves = [partial(found.save, path) for path in given.get("output") or ()]
    one_day = {} if given.get("day") is None else {"day": given["day"]}
    saves += [partial(found.plot, path, **one_day) for path in given.get("plot") or ()]
    failures = []
    with signals.finishing_files():
        for save in saves:
            try:
                save()
            except Exception as failure:
                failures.append(failure)
    return failures


@contextmanager
def saved_first(given: Mapping[str, Any], found: Any) -> Iterator[None]:
    """Save, and then let the block print. If either fails, the other still keeps the result."""
    failures = _failures_to_save(given, found)
    try:
        yield
    except InputError as failure:
        failures.append(failure)
    for earlier in failures[:-1]:
        tell(f"error: {harmless(str(earlier))}")
    if failures:
        raise failures[-1]


def carry_out(
    given: Mapping[str, Any],
    work: Callable[[Instance, Options], Result],
    layout: Callable[[Result, list[str]], list[list[str]]],
) -> None:
    """`layout` puts the summary's lines among the command's other blocks of lines."""
    options = read_options(given)
    check_paths(given, check_result_path)
    instance = read_instance(given)
    _check_day(given, instance)
    try:
        with LiveLine() as options.watch:
            result = work(instance, options)
    except InputError as error:
        # An infeasible schedule from the user's own method is an answer, not bad usage.
        if getattr(error, "status", None) != "invalid":
            raise
        tell(f"error: {harmless(str(error))}")
        raise typer.Exit(statuses.ANSWER_IS_NO) from None
    with saved_first(given, result):
        warn(result.warnings)
        if given["json"]:
            write(result.to_json())
        else:
            say(separated(layout(result, summary(result))))
    if result.interrupted:
        raise typer.Exit(statuses.INTERRUPTED)
    if result.status in ("infeasible", "invalid") or result.verdict == "impossible":
        raise typer.Exit(statuses.ANSWER_IS_NO)
