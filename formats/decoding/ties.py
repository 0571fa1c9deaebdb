"""A bare job order. On parallel machines, jobs that arrive together leave the decoder a choice."""

from dataclasses import replace

from schedcert.formats.decoding.factories import has_factories, in_factories
from schedcert.formats.decoding.flow_lines import schedule_of_orders
from schedcert.formats.decoding.readings import with_first_note
from schedcert.formats.decoding.timed_lists import timed_list, with_open_choices
from schedcert.instances.constraints.ordering import JOB_BY_JOB_NOTE, operations_in_job_order
from schedcert.instances.dispatching import Plan, first_come
from schedcert.instances.errors import InputError, shown
from schedcert.instances.schedule import Schedule
from schedcert.instances.settings import one_of
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import text

RULES = {"given": "in the given order", "previous": "in the order of the stage before"}
_FIRST_COME = "the job order was decoded first come, first served, stage by stage"


def _makespan(shop: ShopInstance, plan: Plan) -> str:
    return text(int((plan.start + shop.operations.time[plan.choice]).max(initial=0)) * shop.unit)


def _job_by_job(shop: Workshop, order: list[int]) -> Schedule:
    if isinstance(shop, ShopInstance) and shop.routing == "permutation":
        return schedule_of_orders(shop, [order])
    schedule = timed_list(shop, operations_in_job_order(shop.operations, order))
    return with_first_note(schedule, JOB_BY_JOB_NOTE) if shop.has_machines else schedule


def _under_constraints(shop: Workshop, order: list[int], rule: str | None) -> Schedule:
    """Where a job cannot wait as long as it likes, or waits for another, overtaking could deadlock."""
    missing = sorted(set(range(shop.job_count)) - set(order))
    if missing:
        raise InputError(f"the order lacks job {shown(shop.jobs[missing[0]])}")
    rules = shop.rules
    is_coupled = rules.no_wait or rules.blocking or bool(rules.lags)
    if not isinstance(shop, ShopInstance) or shop.routing == "permutation" or is_coupled:
        if rule is not None:
            raise InputError("'ties' does not apply under no-wait, blocking or precedences")
        schedule = _job_by_job(shop, order)
        return with_open_choices(schedule) if JOB_BY_JOB_NOTE in schedule.notes else schedule
    plan = first_come(shop.operations, order, keeps_turns=rule == "previous")
    note = f"{_FIRST_COME}, with ties {RULES[rule or 'given']}. The turns are those without constraints"
    return with_open_choices(with_first_note(timed_list(shop, plan.sequence.tolist(), is_by_time=True), note))


def from_order(shop: Workshop, order: list[int], ties: object = None) -> Schedule:
    stated = one_of("ties", ties, tuple(RULES))
    has_ties = isinstance(shop, ShopInstance) and shop.routing != "permutation"
    if ties is not None and not has_ties:
        raise InputError("'ties' applies only to a flow shop or an open shop")
    if has_factories(shop):
        return in_factories(shop, order, None)
    if shop.listed_constraints:
        return _under_constraints(shop, order, stated)
    if not isinstance(shop, ShopInstance) or not has_ties:
        return shop.schedule_from_order(order)
    if ties is None and (max(shop.machines) == 1 or shop.stage_count == 1):
        return shop.schedule_from_order(order)
    rule = stated or "given"
    plans = {each: first_come(shop.operations, order, keeps_turns=each == "previous") for each in RULES}
    note = f"{_FIRST_COME}, with ties {RULES[rule]}"
    (other,) = set(RULES) - {rule}
    if (end := _makespan(shop, plans[other])) != _makespan(shop, plans[rule]):
        note += f". With ties {RULES[other]} it would end at {end}: add 'ties: {other}' to the order"
    return replace(shop.schedule_of(plans[rule]), notes=(note,))
