"""The name that an instance has inside its file."""

import re
from pathlib import Path

from schedcert.instances.base import Instance

MAX_SEARCHED_BYTES = 20 * 2**20
_CAPTION = re.compile(r"(?im)^[ \t#+*=-]*+(?:instance|problem|name)[ \t:=]++([^\s:=]++)[ \t+*=\r-]*+$")
# 'line_a 4 3', or '4 3 line_a'.
_HEADER = re.compile(
    r"(?m)^[ \t]*+(?:([^\W\d]\S*+)(?:[ \t]++\d++){2,5}|(?:\d++[ \t]++){2,5}([^\W\d]\S*+))[ \t\r]*+$"
)


def searched_text(path: Path) -> str:
    try:
        content = path.read_bytes() if path.stat().st_size <= MAX_SEARCHED_BYTES else b""
    except OSError:
        return ""
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


def stated_names(text: str) -> list[str]:
    """In the order of the file: those of its captions, or of its headers, or that of its JSON."""
    if text.lstrip()[:1] == "{":
        return re.findall(r'"name"\s*+:\s*+"([^"\\]++)"', text) if '"problem"' in text else []
    return _CAPTION.findall(text) or ["".join(pair) for pair in _HEADER.findall(text)]


def labels_of(instances: list[Instance], names: list[str]) -> list[str]:
    """The name of each of a file's instances. Captions count only if each instance has one."""
    return names if len(names) == len(instances) else [instance.name for instance in instances]


def among(instances: list[Instance], names: list[str], name: str) -> list[Instance]:
    """Those of a file's instances that have this name."""
    labels = labels_of(instances, names)
    return [
        each for each, label in zip(instances, labels, strict=True) if label.casefold() == name.casefold()
    ]
