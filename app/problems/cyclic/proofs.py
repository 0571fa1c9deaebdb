"""The cyclic certificates in words."""

import numpy as np

from schedcert.instances.base import counted
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.solving.methods import Proofs


def _chain(instance: CyclicInstance, certificate: Certificate) -> str:
    runs = np.asarray(certificate["runs"]).tolist()
    first = instance.run_name(runs[0])
    last = instance.run_name(runs[-1])
    if len(runs) == 1:
        return (
            f"Wherever the run of {first} starts within its limits, its penalty alone is at least the bound."
        )
    return (
        f"A chain of {len(runs)} runs, each waiting for the one before, leads from {first} to {last}. "
        "Starting the first later makes it less early, but makes the last later. Wherever the chain starts, "
        "one of those two penalties is at least the bound."
    )


def _precedence_prices(instance: CyclicInstance, certificate: Certificate) -> str:
    weighted = (
        " The runs' penalties are weighted, so that their sum is never above the objective."
        if "weights" in certificate
        else ""
    )
    if not len(certificate["earlier"]):
        return (
            "Let each run take its cheapest start, among those that its limits and the precedences leave "
            f"it. No schedule does better for any run, and those penalties add up to the bound.{weighted}"
        )
    return (
        f"The certificate puts a price on {counted(len(certificate['earlier']), 'precedence')} between runs."
        f"{weighted} In a schedule no precedence has negative slack, so taking the priced slack off the "
        "penalties can only lower them. What is left falls apart run by run: each takes its cheapest start "
        "alone, and these least costs add up to the bound."
    )


PROOFS: Proofs = {
    "chain": _chain,
    "precedence-prices": _precedence_prices,
}
