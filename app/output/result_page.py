"""A result as one HTML page: the verdict, the chart, and the proof in words."""

from dataclasses import replace
from typing import Any

from schedcert.instances.base import counted
from schedcert.instances.rows import schedule_table
from schedcert.numeric.numbers import Scaled
from schedcert.output.changes import change_facts, listed_changes
from schedcert.output.charts.figures import inline_svg
from schedcert.output.charts.hovering import hover_shapes
from schedcert.output.charts.result_chart import chart
from schedcert.output.explained import pieces_by_late_job
from schedcert.output.pages import render_page
from schedcert.output.promise import promise_condition, promise_headline, promised_due_date
from schedcert.output.proofs import proof_in_words
from schedcert.output.text import at_most, dated_jobs, figure, verdict_in_words
from schedcert.solving.findings import Findings

MAX_ROWS = 2000
MAX_VIOLATIONS = 200
_TONES = {"optimal": "good", "impossible": "bad", "invalid": "bad", "infeasible": "bad"}


def _verdict(result: Findings) -> tuple[str, str]:
    """A few words, and a sentence."""
    if result.promise is not None:
        headline = promise_headline(result)
        parts = [f"{headline}, {promise_condition(result)}", promised_due_date(result)]
        return headline, " ".join(_sentence(part) for part in parts if part)
    of_the_schedule = result.claimed_value == result.objective
    if result.verdict == "suboptimal" or result.tolerance or (result.verdict and not of_the_schedule):
        why = verdict_in_words(result).partition(": ")[2].replace(" (routing: ", ". (Routing: ")
        return (
            f"The {'schedule' if of_the_schedule else 'claim'} is {result.verdict}",
            f"{why[0].upper()}{why[1:]}" + "." * (result.routing is None),
        )
    if result.status == "infeasible":
        return "Infeasible", "The instance has no schedule."
    if result.status == "invalid":
        return "The schedule is invalid", f"It has {counted(len(result.violations), 'violation')}."
    bound = figure(result.lower_bound or 0)
    if result.objective is None or result.gap is None:
        return "No schedule was found", f"None can be below {bound}."
    reached = f"The schedule is feasible and its objective is {figure(result.objective)}."
    if result.status == "optimal":
        return "Optimal", f"{reached} No schedule is better."
    if result.gap == 0:
        return "Optimal in the first term", f"{reached} The later terms are not proven optimal."
    return f"At most {at_most(result.gap)} from optimal", f"{reached} No schedule is below {bound}."


def _cards(result: Findings) -> list[tuple[str, str]]:
    if result.status in ("invalid", "infeasible"):
        return []
    values = (
        ("claimed", None if result.claimed_value == result.objective else result.claimed_value),
        (f"objective ({result._objective_words})", result.objective),
        ("best known", result.best_known),
        ("lower bound", result.lower_bound),
    )
    cards = [(label, figure(value)) for label, value in values if value is not None]
    if result.gap is not None:
        cards.append(("gap", at_most(result.gap)))
    return [*cards, ("evidence", result.evidence)]


def _rows(result: Findings) -> tuple[list[str], list[tuple[bool, tuple[object, ...]]]]:
    """The header, and the first rows, each with whether it breaks a rule."""
    if result._schedule is None:
        return [], []
    columns = schedule_table(result.instance, result._schedule).columns
    cells = [
        replace(column, ints=column.ints[:MAX_ROWS]).texts()
        if isinstance(column, Scaled)
        else column[:MAX_ROWS]
        for column in columns.values()
    ]
    rows = enumerate(zip(*cells, strict=True))
    return list(columns), [(at in result._violating_rows, row) for at, row in rows]


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _explanations(result: Findings) -> dict[str, Any]:
    explanation = result._quick_explanation
    if explanation is None:
        return {"simple_reason": None, "unavoidable": [], "worse": [], "causes": {}}
    reason = explanation.of_bound()
    return {
        "simple_reason": reason and _sentence(reason),
        "unavoidable": list(map(_sentence, explanation.of_unavoidable_lateness(is_brief=False))),
        "causes": {explanation.shop.jobs[job]: explanation.causes_of(job) for job in explanation.late_jobs},
        "worse": list(map(_sentence, explanation.of_difference(is_brief=False))),
    }


def result_page(result: Findings) -> str:
    drawn = chart(result, "gantt", viewer_has_fonts=True, headed=False)
    header, rows = _rows(result)
    description = f"Gantt chart: {result.instance.describe()}"
    shapes = hover_shapes(result, drawn)
    return render_page(
        "result.html.j2",
        result=result,
        tone=_TONES.get(result.verdict or result.status, ""),
        verdict=_verdict(result),
        new_plan=dict(change_facts(result)),
        changes=listed_changes(result),
        cards=_cards(result),
        chart=inline_svg(drawn, description, shapes) if drawn.axes else None,
        # A wide chart is first shown whole, and then on request at a size at which it can be read.
        enlarged_pixels=round(drawn.get_figwidth() * 120) if drawn.get_figwidth() > 12 else None,
        proof=proof_in_words(result) if result.status not in ("invalid", "infeasible") else None,
        violations=result.violations[:MAX_VIOLATIONS],
        **_explanations(result),
        why_late=pieces_by_late_job(result),
        jobs=sorted(dated_jobs(result), key=lambda job: -job["lateness"])[:MAX_ROWS],
        late_count=sum(job["lateness"] > 0 for job in result.jobs),
        header=header,
        rows=rows,
        row_count=0 if result._schedule is None else len(result._schedule),
    )
