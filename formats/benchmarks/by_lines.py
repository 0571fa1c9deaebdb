"""The layouts that no header's counts describe, and which are therefore read line by line."""

import re

from schedcert.formats.benchmarks import module_of, taillard_jobshop
from schedcert.formats.benchmarks.layout import noted
from schedcert.formats.benchmarks.number_lines import NumberLines, has_numeric_header, number_lines
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, TooLarge

_JOB_SHOPS = ("jobshop", "taillard-jobshop", "fjs", "parallel-setups")
FORMATS = (*_JOB_SHOPS, "wt-sds", "ruiz-flow")
_SECTION = re.compile(r"(?i)[\r\n][ \t]*+(?:ssd|reldue)[ \t:]*+(?:[\r\n]|\Z)")
_CICIRELLO = re.compile(r"(?im)^[ \t]*+process\s++times:\s++\d")
_MATRIX = re.compile(r"(?im)^[ \t]*+(?:processing[^\S\n]++)?(times|machines)[ \t:]*+\r?$")


def read(lines: NumberLines, format: str, routing: str | None = None) -> list[Instance]:
    module = module_of(format)
    found = module.by_lines(lines, routing) if module is taillard_jobshop else module.by_lines(lines)
    return [noted(instance, format, module.SUMMARY) for instance in found]


def _mostly_revisits(lines: NumberLines) -> bool:
    """Whether, as pairs of machine and time, most jobs would come back to a machine.

    Any small numbers pass for pairs, while the counts of fjs hardly ever nest by chance.
    """
    routes = [row[::2] for _, _, row in lines.rows()[1:]]
    return 2 * sum(len(set(route)) < len(route) for route in routes) > len(routes)


def fitting(lines: NumberLines, routing: str | None, but: str = "") -> dict[str, list[Instance]]:
    """The job shops that the lines may be, by format."""
    found = {}
    for format in (format for format in _JOB_SHOPS if format != but):
        try:
            found[format] = read(lines, format, routing)
        except TooLarge:
            raise
        except InputError:
            continue
    if "fjs" in found and "jobshop" in found and _mostly_revisits(lines):
        del found["jobshop"]
    if "taillard-jobshop" in found and routing != "open" and taillard_jobshop.has_open_captions(lines):
        raise InputError(
            "Taillard's open shops and job shops share this layout: say --routing open for an open shop, "
            "or --format taillard-jobshop for a job shop"
        )
    return found


def captioned(text: str, routing: str | None) -> list[Instance] | None:
    """The instances of a file whose captions say what it is, and which might else pass for a table."""
    if _CICIRELLO.search(text, 0, 10_000) and "duedates" in text.lower():
        return read(number_lines(text), "wt-sds")
    if has_numeric_header(text) and _SECTION.search(text):
        lines = number_lines(text)
        return read(lines, "parallel-setups" if lines.widths[0] == 3 else "ruiz-flow")
    if (
        not _MATRIX.search(text, 0, 100_000)
        or len({caption.lower() for caption in _MATRIX.findall(text)}) < 2
    ):
        return None
    try:
        lines = number_lines(text)
    except TooLarge:
        raise
    except InputError:
        return None
    # With no counts above them, the matrices are tables.
    first = next((at for at in lines.captions if _MATRIX.search(lines.caption_at(at))), 0)
    if not first or first != lines.widths[0]:
        return None
    return fitting(lines, routing).get("taillard-jobshop") or read(lines, "taillard-jobshop", routing)
