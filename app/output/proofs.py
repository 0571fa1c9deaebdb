"""Why a result's bound holds, in words. Every figure here comes from a certificate that has been checked."""

from collections.abc import Callable
from typing import Any

from schedcert.instances.bound import Certificate
from schedcert.instances.problems import part
from schedcert.solving.findings import Findings

# By kind of certificate: the words, or a function of the instance and the certificate that gives them.
Proofs = dict[str, str | Callable[[Any, Certificate], str]]


def proof_in_words(result: Findings) -> str:
    """Why no schedule is below `checked_bound`."""
    kind = str(result.certificate.get("kind"))
    if kind == "zero":
        return "No objective is ever negative."
    words = part(result.instance.problem, "problems.{}.proofs").PROOFS.get(kind)
    if words is None:
        return (
            f"The bound follows from a certificate of the kind “{kind}”, which a JSON result holds in full."
        )
    return words if isinstance(words, str) else words(result.instance, result.certificate)
