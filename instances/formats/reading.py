"""From a file, or from what Python users hold, to an instance."""

from collections.abc import Mapping
from typing import Any

from schedcert.instances import jsontext
from schedcert.instances.base import Instance
from schedcert.instances.errors import located
from schedcert.instances.files import decode, read_bytes
from schedcert.instances.problems import instance_from_json


def read(source: Any, **options: Any) -> Instance:
    if isinstance(source, Mapping):
        return instance_from_json(source)
    with located(source):
        return instance_from_json(jsontext.loads(decode(read_bytes(source))))
