"""Which layout of projects a file has, judged by its content."""

import re

from schedcert.formats.benchmarks import PROJECT_NAMES, module_of
from schedcert.formats.benchmarks.layout import noted
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located

_HEAD_CHARACTERS = 100_000
_PSPLIB = re.compile(
    r"(?im)^[ \t]*+(?:jobnr\.[ \t]++#modes[ \t]++#successors|jobs[ \t]++\(incl\. super|file with basedata)"
)
_PSPLIB_OPENING = re.compile(r"(?im)^[ \t]*+(?:file with basedata|horizon|project information)")
# Below the header comes activity 0, with its one mode, its successors, and their lags in brackets.
_PROGEN_MAX = re.compile(
    r"\s*+\d++(?:[ \t]++\d++){1,4}\s++0[ \t]++1[ \t](?:[\d \t]++\[|\s*+0\s++1[\d\s]++\[)"
)
_PATTERSON = re.compile(
    r"\s*+(\d{1,7})[ \t]++(\d{1,3})[ \t]*+[\r\n]\s*+([\d \t]++)[\r\n]\s*+([\d \t]++)", re.ASCII
)


def _is_patterson(text: str) -> bool:
    """The hybrid flow shops open in the same way, so the rest must fit, or begin as only a project does."""
    opening = _PATTERSON.match(text)
    if not opening or len(opening[3].split()) != int(opening[2]) or int(opening[1]) < 3:
        return False
    count = int(opening[1])
    resources = int(opening[2])
    first = [word.lstrip("0") for word in opening[4].split()]
    successors = first[resources + 2 :]
    if not successors or not all(0 < len(each) < 8 and 1 < int(each) <= count for each in successors):
        return False
    widths = {len(line.split()) for line in text[opening.start(4) : _HEAD_CHARACTERS].splitlines()} - {0}
    if not any(first[: resources + 1]) and first[resources + 1] == str(len(successors)) and len(widths) > 1:
        return True
    try:
        activities, _ = module_of("patterson").parts_in(text)
    except InputError:
        return False
    return not activities[-1].successors


def _layout_of(text: str) -> str | None:
    head = text[:_HEAD_CHARACTERS]
    if _PSPLIB.search(head):
        return "psplib" if _PSPLIB_OPENING.search(head) else "mmlib"
    if _PROGEN_MAX.match(head):
        return "progen-max"
    return "patterson" if _is_patterson(text) else None


def projects_in(text: str, format: str | None) -> list[Instance] | None:
    """None if neither the content nor the named format is a project's."""
    found = _layout_of(text)
    if found and format and format != found and {format, found} != {"psplib", "mmlib"}:
        raise InputError(f"this is a project in the layout {found}, not {format}: use --format {found}")
    layout = format or found
    if layout is None or layout not in PROJECT_NAMES:
        return None
    module = module_of(layout)
    with located(f"as {layout}"):
        return [noted(module.project_in(text), layout, module.SUMMARY)]
