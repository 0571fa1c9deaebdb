"""A bound on the jobs' ends must never pass as one on the machines' time."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

import schedcert
from schedcert import InputError
from schedcert.instances.objectives import MACHINE_OBJECTIVES
from schedcert.verify.checkers import checkers_of, derive_bound
from schedcert.verify.fields import CertificateError
from soak.two_checkers import bounds_of

SAMPLES = sorted((Path(__file__).parents[1] / "samples" / "result-1").glob("*.json"))


@pytest.mark.parametrize("problem", ["shop", "jobshop", "single"])
def test_every_other_kind_refuses_them(problem):
    instance = schedcert.read(f"example:{problem}")
    for kind in checkers_of(problem).bounds.keys() - {"capped"}:
        for objective in MACHINE_OBJECTIVES:
            with pytest.raises(CertificateError, match=f"says nothing of the objective {objective}"):
                derive_bound(instance, objective, {"kind": kind})


def test_no_stored_certificate_of_another_kind_passes_in_either_checker():
    refused = set()
    for path in SAMPLES:
        certificate = json.loads(path.read_text(), parse_float=Decimal)["certificate"]
        instance = schedcert.read(path)
        for name in MACHINE_OBJECTIVES if certificate["kind"] not in ("capped", "zero") else ():
            try:
                objective = instance.objective_named(name)
            except InputError:
                continue
            assert bounds_of(instance, objective, certificate) == (None, None), path
            refused.add(certificate["kind"])
    assert len(refused) > 20
