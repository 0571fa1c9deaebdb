"""The method that a name stands for: one of ours, or the user's own."""

from collections.abc import Mapping
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located, unknown
from schedcert.solving.methods import (
    ChosenMethod,
    Method,
    all_methods,
    name_and_settings,
    problem_for,
)


def choose_for(
    instance: Instance, objective: str, spec: object, params: Mapping[str, Any] | None = None
) -> ChosenMethod:
    """As `choose`, among the methods that take this very instance."""
    table = {method.name: method for method in problem_for(instance, objective).methods}
    able = ", ".join(name for name, method in table.items() if method.support.supports(instance))
    named = name_and_settings(spec)[0].lower() if isinstance(spec, str) else None
    if named not in table and named in all_methods(instance.problem):
        raise InputError(
            f"the method {named} does not take this instance ({instance.describe()}) for {objective}. "
            f"These do: {able}"
        )
    choice = choose(instance.problem, spec, params, table)
    advice = f"try {able} for this instance ({instance.describe()})"
    choice.method.support.require(instance, f"the method {choice.method.name}", advice=advice)
    return choice


def choose(
    problem: str,
    spec: object,
    params: Mapping[str, Any] | None = None,
    methods: Mapping[str, Method] | None = None,
) -> ChosenMethod:
    """The method that `spec` names. `params` add to the settings in its brackets, and win over them."""
    if not isinstance(spec, str) or ":" in name_and_settings(spec)[0]:
        from schedcert.solving.own.naming import own_choice

        return own_choice(spec, params)
    named, bracketed = name_and_settings(spec)
    methods = methods or all_methods(problem)
    if named.lower() not in methods:
        raise unknown(f"{problem} method", named, methods)
    method = methods[named.lower()]
    given = {**bracketed, **(params or {})}
    settings = {name: setting.default for name, setting in method.settings.items()}
    for name, value in given.items():
        if name not in method.settings:
            raise unknown(f"{method.name} setting", name, method.settings)
        with located(f"{method.name} setting {name}"):
            settings[name] = method.settings[name].read(value)
    changed = ",".join(f"{name}={settings[name]}" for name in given)
    return ChosenMethod(method, settings, f"{method.name}[{changed}]" if changed else method.name)
