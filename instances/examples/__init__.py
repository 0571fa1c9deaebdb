"""Bundled instances."""

from importlib import resources

from schedcert.instances import jsontext
from schedcert.instances.base import Instance
from schedcert.instances.errors import unknown
from schedcert.instances.problems import instance_from_json

PREFIX = "example:"
CREDITS = {
    "cyclic": "El-Sawy and Tharwat's numerical example",
    "single": "Chachan's Table 1",
    "shop": "made by schedcert's generator",
}


def example(name: str) -> Instance:
    if name not in CREDITS:
        raise unknown("example", name, CREDITS)
    text = resources.files(__name__).joinpath(f"{name}.json").read_text(encoding="utf-8")
    return instance_from_json(jsontext.loads(text))
