"""How two instances differ, in words. What they and their steps are called is no difference."""

from collections.abc import Iterator, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from schedcert.instances.base import Instance
from schedcert.instances.errors import shown
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.saved_form import saved_json
from schedcert.numeric import jsontext

# For the keys of the JSON form that do not speak for themselves.
_WORDS = {
    "p": "times",
    "time": "times",
    "routes": "routes or times",
    "d": "due dates",
    "due": "due dates",
    "r": "release dates",
    "release": "release dates",
    "w": "weights",
    "weight": "weights",
    "h": "earliness weights",
    "id": "names of the jobs",
    "jobs": "names of the jobs",
    "stages": "names of the stages",
    "uses": "uses of resources",
    "setups": "set-ups",
    "first_setups": "first set-ups",
}
# These change no schedule.
_NO_RULES = ("name", "steps", "descriptions")
# What a key stands for where it is left out.
_DEFAULTS = {"factories": 1}

# A result may be held against many instances.
_contents: WeakKeyDictionary[Instance, dict[str, Any]] = WeakKeyDictionary()


def _content(instance: Instance) -> dict[str, Any]:
    if instance not in _contents:
        fields = saved_json(instance) | dict.fromkeys(_NO_RULES)
        # A machine is the key of a route, and so text, whether it was given as 3 or as "3".
        if isinstance(instance, JobShopInstance):
            fields["machines"] = list(map(str, instance.machines))
        _contents[instance] = _DEFAULTS | jsontext.loads(jsontext.dumps(fields))
    return _contents[instance]


def is_same(one: Instance, other: Instance) -> bool:
    return one is other or _content(one) == _content(other)


def _unequal_keys(there: Mapping[str, Any], here: Mapping[str, Any]) -> list[str]:
    return [key for key in {**there, **here} if there.get(key) != here.get(key)]


def _in_words(key: str, there: Any, here: Any) -> str:
    subject = "the " + _WORDS.get(key, key.replace("_", " "))
    if there is None or here is None:
        return f"{subject} (only {'here' if there is None else 'there'})"
    if isinstance(there, list | dict) or isinstance(here, list | dict):
        return subject
    return f"{subject} ({shown(there)} there, {shown(here)} here)"


def _among_jobs(there: list[Any], here: list[Any]) -> Iterator[str]:
    """Where each job is an object. Each of its keys is named once, with the first job that shows it."""
    seen = set()
    for theirs, ours in zip(there, here, strict=True):
        for key in _unequal_keys(theirs, ours):
            if key not in seen:
                seen.add(key)
                yield f"the {_WORDS.get(key, key)} (first at job {shown(ours['id'])})"


def differences(there: Instance, here: Instance) -> list[str]:
    """Such as "the due dates". Empty for the same instance."""
    if is_same(there, here):
        return []
    sizes = [tuple(map(len, each.labels)) for each in (there, here)]
    if there.problem != here.problem or sizes[0] != sizes[1]:
        subject = "size" if there.problem == here.problem else "problem"
        return [f"the {subject} ({there.describe()} there; {here.describe()} here)"]
    theirs = _content(there)
    ours = _content(here)
    found: list[str] = []
    for key in _unequal_keys(theirs, ours):
        if key == "jobs" and isinstance(ours[key][0], dict):
            found += _among_jobs(theirs[key], ours[key])
        else:
            found.append(_in_words(key, theirs.get(key), ours.get(key)))
    return found
