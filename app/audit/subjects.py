"""The instance and the objective on which a claim is judged, from what its table says that it is about."""

from collections.abc import Callable
from dataclasses import replace

from schedcert.audit.stated import AS_READ
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.claims.objectives import OBJECTIVES, NamedObjective
from schedcert.formats.tables.claims.reading import Claim
from schedcert.formats.tables.claims.subjects import DISTRIBUTED, WAITING_RULES, Subject
from schedcert.formats.variants import with_variants
from schedcert.instances import features
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.shop import ShopInstance


class NotJudged(Exception):
    """The claim is about something that cannot be solved here. `advice` says what would have it judged."""

    def __init__(self, reason: str, advice: str = "") -> None:
        super().__init__(reason, advice)
        self.reason = reason
        self.advice = advice


def _having(feature: features.Feature) -> Callable[[Instance, Subject], Instance]:
    """For a rule whose numbers must come with the instance."""

    def unchanged(instance: Instance, _: Subject) -> Instance:
        if feature not in instance.feature_set:
            raise InputError(f"the instance has no {feature.name}")
        return instance

    return unchanged


def _without_waiting(instance: Instance, choices: Choices, rival: features.Feature) -> Instance:
    if rival in instance.feature_set:
        raise InputError(f"the instance has {rival.name}")
    if instance.published_routing and features.SKIPPED_STAGES in instance.feature_set:
        raise InputError(
            "papers differ on whether a job passes a machine on which it takes no time: give --routing"
        )
    if not isinstance(instance, ShopInstance | JobShopInstance):
        raise InputError("the instance is no shop or job shop")
    return with_variants(instance, choices)


def _no_wait(instance: Instance, _: Subject) -> Instance:
    return _without_waiting(instance, Choices(no_wait=True), features.BLOCKING)


def _blocking(instance: Instance, _: Subject) -> Instance:
    return _without_waiting(instance, Choices(blocking=True), features.NO_WAIT)


def _distributed(instance: Instance, subject: Subject) -> Instance:
    if not isinstance(instance, ShopInstance) or instance.routing == "open" or max(instance.machines) > 1:
        raise InputError("only a permutation flow shop can have several factories here")
    if "flow" in subject.routings:
        raise InputError("each factory has one job order here")
    if subject.factories is None and instance.factories == 1:
        raise InputError("not how many factories there are: give --factories")
    return instance.replaced(routing="permutation", factories=subject.factories or instance.factories)


# How each rule of `claims/subjects.py` is put on an instance. A claim under any other rule is left unjudged,
# so a new problem needs only its line here. A function raises `InputError` for an instance that it does not
# take.
RULES: dict[str, Callable[[Instance, Subject], Instance]] = {
    "set-up times": _having(features.SETUPS),
    "release dates": _having(features.RELEASE_DATES),
    "transport times": _having(features.TRANSPORT),
    "time lags": _having(features.PRECEDENCES),
    "no-wait": _no_wait,
    "blocking": _blocking,
    DISTRIBUTED: _distributed,
}


def _is_a(shop: str, instance: Instance) -> bool:
    """Sets of different shops share names, as Taillard's do, and Hurink's with Lawrence's."""
    has = instance.feature_set
    is_flow_shop = instance.problem == "shop" and features.OPEN_ROUTING not in has
    return {
        "flow shop": is_flow_shop,
        "hybrid flow shop": is_flow_shop and features.PARALLEL_MACHINES in has,
        "open shop": features.OPEN_ROUTING in has,
        "project": instance.problem == "project",
        "job shop": instance.problem == "jobshop",
        "flexible job shop": instance.problem == "jobshop" and features.ALTERNATIVE_MACHINES in has,
    }[shop]


def _routed(instance: Instance, subject: Subject) -> Instance:
    if len(subject.routings) != 1 or not isinstance(instance, ShopInstance) or instance.routing == "open":
        return instance
    (routing,) = subject.routings
    # Papers speak of permutations in hybrid flow shops too, and mean only how they write a schedule.
    if instance.feature_set & {features.PARALLEL_MACHINES, features.FACTORIES}:
        return instance
    return instance.replaced(routing=routing)


def instance_for(instance: Instance, subject: Subject) -> Instance:
    """Raises `NotJudged` unless we have the problem that the subject names."""
    if subject.shops and not any(_is_a(shop, instance) for shop in subject.shops):
        shop, place = next(iter(subject.shops.items()))
        raise NotJudged(f"{place} says {shop}, and the instance was not read as one", AS_READ)
    rivals = [rule for rule in subject.rules if rule in WAITING_RULES]
    if len(rivals) > 1:
        raise NotJudged(f"the table names {' and '.join(rivals)}, and not which of them this is", AS_READ)
    if subject.factories == 1 and isinstance(instance, ShopInstance) and instance.factories > 1:
        instance = instance.replaced(factories=1)
    instance = _routed(instance, subject)
    for rule, place in subject.rules.items():
        if rule not in RULES:
            raise NotJudged(f"{place} says {rule}, a problem that schedcert does not solve", AS_READ)
        try:
            instance = RULES[rule](instance, subject)
        except InputError as error:
            raise NotJudged(f"{place} says {rule}, but {error}", AS_READ) from None
    return instance


def with_workloads(claims: list[Claim]) -> list[Claim]:
    """Beside a maximum workload, WT is the total one, and no weighted tardiness."""
    named = {name for claim in claims for name in claim.subject.objectives}
    if "maximum workload" not in named or "total workload" in named:
        return claims
    changed = []
    for claim in claims:
        places = claim.subject.objectives.items()
        objectives = {"total workload" if name == "WT" else name: place for name, place in places}
        changed.append(replace(claim, subject=replace(claim.subject, objectives=objectives)))
    return changed


def _has_only_a_workload(instance: Instance) -> bool:
    """Whether WT can mean nothing else: there are no due dates, and the choice of machines matters."""
    has = instance.feature_set
    return features.ALTERNATIVE_MACHINES in has and features.DUE_DATES not in has


def objective_for(instance: Instance, subject: Subject, stated: str | None) -> str:
    """Raises `NotJudged` unless we have the objective that the subject names."""
    if not subject.objectives:
        return instance.objective_named(stated)
    name, place = next(iter(subject.objectives.items()))
    if len(subject.objectives) > 1:
        names = " and ".join(subject.objectives)
        raise NotJudged(f"{place} names {names}, and not which of them this is", "--objective decides")
    if name not in OBJECTIVES and name not in (*instance.objectives, *instance.spellings):
        raise NotJudged(f"{place} says {name}, an objective that schedcert does not have")
    ours = OBJECTIVES.get(name, NamedObjective(name))
    if name == "WT" and _has_only_a_workload(instance):
        ours = OBJECTIVES["total workload"]
    try:
        objective = instance.objective_named(ours.name)
    except InputError as error:
        raise NotJudged(f"{place} says {name}, but {error}") from None
    if clashes := [feature.name for feature in ours.unless if feature in instance.feature_set]:
        raise NotJudged(
            f"{place} says {name}, which is not {objective} on an instance with {' and '.join(clashes)}",
            f"If that is meant all the same, give --objective {objective}",
        )
    return objective
