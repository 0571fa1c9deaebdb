"""From a file, or from what Python users hold, to an instance."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from schedcert.instances import examples, jsontext
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.files import decode, read_bytes
from schedcert.instances.formats import benchmarks
from schedcert.instances.formats.choices import Choices
from schedcert.instances.formats.number_lines import number_lines
from schedcert.instances.problems import instance_from_json


def read(source: Any, **options: Any) -> Instance:
    found = read_all(source, **options)
    if len(found) > 1:
        raise InputError(f"{source}: holds {counted(len(found), 'instance')}: choose one with --index")
    return found[0]


def read_all(source: Any, **options: Any) -> list[Instance]:
    choices = Choices.parsed(**options)
    if isinstance(source, Mapping):
        return [instance_from_json(source)]
    path = os.fspath(source)
    with located(path):
        if path.startswith(examples.PREFIX):
            return [examples.example(path.removeprefix(examples.PREFIX))]
        text = decode(read_bytes(path))
        if text.lstrip().startswith("{"):
            return [instance_from_json(jsontext.loads(text))]
        lines = number_lines(text)
        found = benchmarks.read_stated(lines, choices.format) if choices.format else benchmarks.detect(lines)
        if found is None:
            raise benchmarks.misfit(lines, None)
        for instance in found:
            instance.name = Path(path).stem
        return found if choices.index is None else found[choices.index - 1 : choices.index]
