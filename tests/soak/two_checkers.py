"""`verify` and the plain checker, held against each other."""

import json
from contextlib import suppress
from decimal import Decimal

from schedcert import InputError
from schedcert.numeric import jsontext
from schedcert.plain.basics import Failure, Forecast
from schedcert.plain.command import MALFORMED
from schedcert.plain.kinds import derive, problem_of, refute
from schedcert.plain.review import Review
from schedcert.verify import check
from schedcert.verify.checkers import derive_bound, explain_infeasibility
from schedcert.verify.fields import CertificateError
from soak.damage import altered

WORDS = "optimal feasible infeasible invalid unknown checked cross-checked solver impossible suboptimal open"
WORDS += " composite lex late-jobs makespan total max zero terms chain flow permutation"
ADDED = ("verdict", "claimed_value", "claimed_gap", "best_known", "best_schedule", "checked_bound", "machine")
# The plain checker judges no words.
UNJUDGED = ("history", "notes", "warnings", "method", "seed", "runtime", "schedcert_version", "bound_source")


def as_saved(value):
    return json.loads(jsontext.dumps(value), parse_float=Decimal)


def plain_outcome(data):
    """None if it fails, and else whether something rests on a solver's word."""
    Forecast.seconds = 0
    try:
        return any(line.startswith("NOT CHECKED") for line in list(Review(data).findings()))
    except (Failure, *MALFORMED):
        return None


def verify_outcome(data):
    try:
        report = check(data)
    except InputError:
        return None
    return (
        any("release" not in line or "tolerance" in line for line in report.not_checked)
        if report.ok
        else None
    )


def our_bound(instance, objective, certificate):
    try:
        return derive_bound(instance, objective, certificate)
    except CertificateError:
        return None


def plain_bound(instance, objective, certificate):
    Forecast.seconds = 0
    try:
        return derive(problem_of(as_saved(instance.to_json()), objective), certificate)
    except (Failure, *MALFORMED):
        return None


def bounds_of(*given):
    """What `verify` and the plain checker derive. None is a refusal."""
    return our_bound(*given), plain_bound(*given)


def refutations_of(instance, objective, certificate):
    """Whether `verify` and the plain checker take it as a proof that there is no schedule."""
    Forecast.seconds = 0
    ours = plain = False
    with suppress(CertificateError):
        explain_infeasibility(instance, certificate)
        ours = True
    with suppress(Failure, *MALFORMED):
        refute(problem_of(as_saved(instance.to_json()), objective), certificate)
        plain = True
    return ours, plain


def differences(result, draw, count=8):
    """On a result, and on copies whose claims or schedule are altered. Each checker has limits of its own on
    what it reads, so instances and certificates stay as they are."""
    data = result if isinstance(result, dict) else jsontext.loads(result.to_json())
    fixed = {key: data[key] for key in ("instance", "certificate", "violations", "reason") if key in data}
    rest = {key: value for key, value in data.items() if key not in (*fixed, *UNJUDGED)}
    for each in (data, *(altered(rest, draw, WORDS.split(), ADDED) | fixed for _ in range(count))):
        if (ours := verify_outcome(each)) != (plain := plain_outcome(each)):
            changed = {key: each.get(key) for key in {*rest, *each} if data.get(key) != each.get(key)}
            yield f"verify gives {ours} and the plain checker {plain}, with {changed}"
