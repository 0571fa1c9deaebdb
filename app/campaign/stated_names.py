"""The names that a campaign's instances have inside their files, such as 'instance car1'."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from schedcert.campaign.entries import Entry
from schedcert.formats import inner_names
from schedcert.formats.reading import read_all


def _labels_in(path: str, reading: Mapping[str, Any]) -> dict[str, str]:
    """By the name that the reader gives each instance."""
    names = inner_names.stated_names(inner_names.searched_text(Path(path)))
    if not names:
        return {}
    # Captions go by position, so all instances are counted, whichever the campaign took.
    instances = read_all(path, **{**reading, "index": None})
    labels = inner_names.labels_of(instances, names)
    uses = Counter(instance.name for instance in instances)
    return {each.name: label for each, label in zip(instances, labels, strict=True) if uses[each.name] == 1}


def stated_names(entries: Mapping[str, Entry], reading: Mapping[str, Any]) -> dict[str, str]:
    """By the campaign's name. A name that several instances state stands for none of them."""
    paths = {entry.path for entry in entries.values() if entry.path}
    labels = {path: _labels_in(path, reading) for path in paths}
    stated = {
        name: labels[entry.path][entry.own_name]
        for name, entry in entries.items()
        if entry.path and entry.own_name in labels[entry.path]
    }
    uses = Counter(label.casefold() for label in stated.values())
    return {name: label for name, label in stated.items() if uses[label.casefold()] == 1}
