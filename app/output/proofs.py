"""Why a result's bound holds, in words. Every figure here comes from a certificate that has been checked."""

from schedcert.solving.findings import Findings
from schedcert.solving.methods import problem_named


def proof_in_words(result: Findings) -> str:
    """Why no schedule is below `checked_bound`."""
    kind = str(result.certificate.get("kind"))
    if kind == "zero":
        return "No objective is ever negative."
    words = problem_named(result.instance.problem).proofs.get(kind)
    if words is None:
        return (
            f"The bound follows from a certificate of the kind “{kind}”, which a JSON result holds in full."
        )
    return words if isinstance(words, str) else words(result.instance, result.certificate)
