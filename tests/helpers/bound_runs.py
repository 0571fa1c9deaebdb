"""A run to hand to a bound on its own, and certificates damaged at random."""

import copy
import json
import random

import schedcert
from schedcert.numeric import jsontext
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


def fresh_run(data, objective, **options):
    """A run and its board, with nothing posted."""
    options = {"objective": objective, "workers": 1, "isolate": False, "time_limit": 600, **options}
    return new_run(schedcert.read(data), Options("auto", **options))


def scaled_up(data, factor):
    """Each time t of an instance's JSON form becomes t x factor + 1, so that no common divisor takes it
    back."""
    if isinstance(data, dict):
        kept = ("problem", "routing", "machines", "weights", "w")
        return {key: value if key in kept else scaled_up(value, factor) for key, value in data.items()}
    return (
        [scaled_up(each, factor) for each in data] if isinstance(data, list) else data and data * factor + 1
    )


def _places(holder):
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        yield holder, key
        if isinstance(value, dict | list):
            yield from _places(value)


def bounds_when_damaged(run, certificate, seed, tries=12):
    """What a certificate proves with a few of its values changed, each time that it is accepted at all."""
    draw, plain = random.Random(seed), json.loads(jsontext.dumps(certificate))
    for _ in range(tries):
        damaged = copy.deepcopy(plain)
        for holder, key in draw.choices(list(_places(damaged)), k=draw.randint(1, 3)):
            old = holder[key] if isinstance(holder[key], int) else 0
            near = [old + 1, old - 1, old + draw.randint(-9, 9), old * 2, 0]
            holder[key] = draw.choice([*near * 4, 2**62, -(2**62), 10**30, None, [], 1.5])
        try:
            yield derive_bound(run.instance, run.objective, damaged)[0]
        except CertificateError:
            continue
