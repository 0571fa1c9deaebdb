"""Saved results that take the place of a campaign's bounding. Its runs never see them."""

import math
import pickle
from collections.abc import Callable, Mapping
from typing import Any

from schedcert import calls
from schedcert.campaign.entries import Entry
from schedcert.campaign.folder import BOUNDS, Folder
from schedcert.campaign.reference import Reference
from schedcert.instances.errors import InputError
from schedcert.numeric.numbers import text
from schedcert.result import Result
from schedcert.solving.options import Options
from schedcert.solving.saved_proofs import Posed, asked_for, read_proofs, require_fitting


def checked_again(given: Any, entries: Mapping[str, Entry], warn: Callable[[str], None]) -> dict[str, Result]:
    """For each instance that has a saved proof, a result that rests on it."""
    proofs = tuple(read_proofs(given))
    if not proofs:
        return {}
    problems = [Posed(name, pickle.loads(entry.pickled), entry.objective) for name, entry in entries.items()]
    require_fitting(proofs, problems)
    results = {}
    for name, instance, objective in problems:
        if not asked_for(proofs, instance, objective):
            continue
        # A check that the clock cut short would make the bound depend on the machine's load.
        options = Options(objective=objective, time_limit=math.inf, proofs=proofs)
        result = calls.solve(instance, options, judging=True)
        if result.interrupted:
            raise KeyboardInterrupt
        for warning in result.warnings[len(instance.warnings) :]:
            warn(warning)
        results[name] = result
    return results


def _in_words(reference: Reference) -> str:
    return ", ".join(map(text, reference.bound)) if reference.bound else "no schedule"


def _is_stronger(one: Reference, other: Reference) -> bool:
    return other.bound is not None and (one.bound is None or one.bound > other.bound)


def file_in(folder: Folder, results: Mapping[str, Result], warn: Callable[[str], None]) -> None:
    """All the runs on an instance are measured against one bound, so the first of them fixes it."""
    begun = {name for name, runs in zip(folder.plan.instances, folder.done, strict=True) if runs.any()}
    fixed = [name for name in results if name in begun and name in folder.references]
    for name in fixed:
        stored = folder.references[name]
        saved = Reference.of(results[name].to_json())
        if _is_stronger(saved, stored):
            raise InputError(
                f"{folder.path} holds another campaign: the runs on {name} were measured against a bound of "
                f"{_in_words(stored)}, and --bound gives {_in_words(saved)}. Choose another folder"
            )
        if _is_stronger(stored, saved):
            warn(f"{name} keeps the folder's bound of {_in_words(stored)}: --bound gives {_in_words(saved)}")
    for name, result in results.items():
        if name not in fixed:
            file = folder.path / BOUNDS / folder.plan.file_names[name]
            folder.add_bound(name, result._json_for(file))
