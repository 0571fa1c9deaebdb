"""The instance given the past: an ordinary one, in which what has begun is fixed and the rest is later."""

from collections.abc import Mapping

from schedcert.instances.constraints.naming import Work
from schedcert.instances.constraints.window import Window
from schedcert.instances.workshop import Workshop
from schedcert.replanning.draft import InstanceDraft
from schedcert.replanning.matching import Planned
from schedcert.replanning.past.begun import Past
from schedcert.replanning.past.hours import fit_hours
from schedcert.replanning.past.resources import fit_resources
from schedcert.replanning.past.rules import relax_rules, relax_shop_wide_rules
from schedcert.replanning.plant import ALWAYS_OPEN

_EARLY = "a job began before its release date, and stays there"


def _start_from_now(past: Past, draft: InstanceDraft) -> None:
    """Nothing else starts before now. Where it can, a release date says so, since every bound uses those."""
    plant = past.plant
    now = past.now * plant.unit
    for job, route in enumerate(plant.routes):
        begun = past.of_job(job)
        if not begun:
            if route:
                draft.release[job] = max(draft.release[job], now)
            continue
        if begun[0].start * plant.unit < draft.release[job]:
            past.remark(_EARLY, Work(job))
            draft.release[job] = begun[0].start * plant.unit
        waiting = list(filter(past.is_open, route))
        draft.constraints += [Window(work, now) for work in (waiting if plant.is_open_shop else waiting[:1])]


def given_the_past(past: Past, planned: Mapping[Work, Planned]) -> tuple[Workshop, dict[Work, Work]]:
    """Also the new position of each step that stays. `planned` shows which set-ups are under way."""
    plant = past.plant
    draft = InstanceDraft(plant.shop)
    relax_shop_wide_rules(past, draft)
    relax_rules(past, draft)
    hours = fit_hours(past, draft, planned)
    fit_resources(past, draft, hours)
    draft.left_out = past.left_out
    for work, begun in sorted(past.begun.items()):
        time = hours.get(begun.place, ALWAYS_OPEN).open_between(begun.start, begun.end)
        draft.ways[work] = (begun.machine, time * plant.unit)
        start = begun.start * plant.unit
        has_rivals = plant.machine_count(begun.place[0]) > 1
        draft.constraints.append(Window(work, start, start, machine=begun.machine if has_rivals else None))
    _start_from_now(past, draft)
    given, new_work = draft.built()
    given.warnings += tuple(past.warnings)
    return given, new_work
