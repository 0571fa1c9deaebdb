"""The options that say outright how a source was read, so that nothing is left to detection."""

from collections.abc import Mapping
from typing import Any

from schedcert.formats.reading import read
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric import jsontext


def _detected(instance: Instance) -> dict[str, str]:
    """The machines come before the columns, since naming the columns passes over a title that counts them."""
    provenance = instance.provenance
    options = {"format": provenance.format, "sheet": provenance.sheet}
    if isinstance(instance, ShopInstance):
        options["routing"] = instance.routing
        options["machines"] = ",".join(map(str, instance.machines))
    options["columns"] = ",".join(provenance.named_columns)
    options["time_unit"] = instance.timeline.typed_unit if instance.timeline else None
    return {name: value for name, value in options.items() if value}


def _content(instance: Instance) -> object:
    """Constraints are compared as they are held, since in JSON a resource has a number for each operation."""
    constraints = instance.listed_constraints if isinstance(instance, Workshop) else ()
    return jsontext.dumps(instance.unconstrained.to_json()), [(each.type, vars(each)) for each in constraints]


def outright_options(source: str, instance: Instance, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read` that were `given`, and each detected one that gives the same instance."""
    content = _content(instance)

    def reads_the_same(options: Mapping[str, Any]) -> bool:
        try:
            return _content(read(source, **options)) == content
        except InputError:
            return False

    options = {name: value for name, value in given.items() if value is not None and value is not False}
    detected = {name: value for name, value in _detected(instance).items() if name not in options}
    if not detected or reads_the_same(detected | options):
        return detected | options
    for name, value in detected.items():
        if reads_the_same(options | {name: value}):
            options[name] = value
    return options
