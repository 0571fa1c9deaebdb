"""A promise in words."""

from datetime import datetime
from fractions import Fraction

from schedcert.instances.errors import few
from schedcert.instances.workshop import Workshop
from schedcert.output.date_words import as_due_date, date_text
from schedcert.solving.findings import Findings

_EVIDENCE = {"checked": "checked", "cross-checked": "cross-checked", "solver": "on a solver's word"}


def _moment(result: Findings, name: str) -> str:
    assert result.promise is not None and isinstance(result.instance, Workshop)
    return result.instance.naming.moment(Fraction(result.promise[name]), is_end=True)


def _when(result: Findings, name: str) -> str:
    """A bare number needs a word before it."""
    assert result.promise is not None
    return _moment(result, name) if result.promise.get(f"{name}_at") else f"at {_moment(result, name)}"


def promise_headline(result: Findings) -> str:
    promise = result.promise
    assert promise is not None
    job = promise["job"] if isinstance(promise["job"], str) else f"job {promise['job']}"
    if promise["end"] is not None:
        return f"{job} can end {_when(result, 'end')}"
    return f"{job} cannot be planned" if result.status == "infeasible" else f"no end was found for {job}"


def promise_condition(result: Findings) -> str:
    """The bound, and what it holds for. It continues the headline."""
    promise = result.promise
    assert promise is not None
    condition = "if no other job ends later than planned"
    if promise["not_held"]:
        free = few([str(job) for job in promise["not_held"]])
        condition += f", apart from {free}, for which no end is held"
    if promise["lower_bound"] is None:
        return condition
    sooner = "no sooner"
    if promise["lower_bound"] != promise["end"]:
        sooner += f" than {_moment(result, 'lower_bound')}"
    lead = "and it can end" if promise["end"] is None else "and"
    return f"{lead} {sooner} ({_EVIDENCE[result.evidence]}), {condition}"


def promised_due_date(result: Findings) -> str | None:
    promise = result.promise
    if promise is None or promise["on_time"] is None:
        return None
    moment = promise.get("due_at")
    day = date_text(as_due_date(datetime.fromisoformat(moment))) if moment else _moment(result, "due")
    due = f"its due date, {day}"
    if promise["on_time"]:
        return f"that keeps {due}"
    if promise["lower_bound"] > promise["due"]:
        return f"that misses {due}, as every such plan does"
    return f"that misses {due}, though a longer search might keep it"


def promise_facts(result: Findings) -> list[tuple[str, str]]:
    if result.promise is None:
        return []
    rows = [("promise", f"{promise_headline(result)}, {promise_condition(result)}")]
    due_date = promised_due_date(result)
    return [*rows, ("", due_date)] if due_date else rows
