"""Features of an instance, and how each part of the program declares those that it takes.

A part that met a feature it had never heard of would answer for another problem than the user's. So each
search, bound, model, checker, decoder, repairer and exporter lists what it takes, and `require` refuses the
rest by name. A new feature is therefore refused everywhere, until each part is taught it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from schedcert.instances.errors import InputError


@dataclass(frozen=True, order=True)
class Feature:
    """Something that an instance may have, beyond the plain form of its problem.

    Attributes
    ----------
    name
        As messages and the manual say it.
    is_restriction
        Whether it only rules schedules out or makes them worse. Only then does a lower bound that ignores
        it still hold. More machines or a freer routing allow better schedules, so they are no restriction.
    """

    name: str
    is_restriction: bool = False


RELEASE_DATES = Feature("release dates", is_restriction=True)
SETUPS = Feature("set-ups", is_restriction=True)
# A stage's machines differ in their times. To ignore that is to give each operation its least time.
UNEQUAL_MACHINES = Feature("unequal machines", is_restriction=True)
# Every machine takes the jobs in the same order: a permutation flow shop.
ONE_JOB_ORDER = Feature("one job order", is_restriction=True)
# A job visits its stages in any order: an open shop.
OPEN_ROUTING = Feature("open routing")
# Some stage has more than one machine.
PARALLEL_MACHINES = Feature("parallel machines")
# Some operation has a choice of machines: a flexible job shop.
ALTERNATIVE_MACHINES = Feature("alternative machines")
SKIPPED_STAGES = Feature("skipped stages")
# These two count only in the objectives that use them. A part for the makespan alone handles both.
DUE_DATES = Feature("due dates")
WEIGHTS = Feature("weights")

# One for each type of constraint.
PRECEDENCES = Feature("precedences", is_restriction=True)
WINDOWS = Feature("windows", is_restriction=True)
# Under no-wait or blocking, transport also gives a job time that it could not spend otherwise.
TRANSPORT = Feature("transport times")
NO_WAIT = Feature("no-wait", is_restriction=True)
BLOCKING = Feature("blocking", is_restriction=True)
# Without its pauses an operation ends sooner and works at other times, which may break another constraint.
CLOSED_TIMES = Feature("closed times")
RESOURCES = Feature("resources", is_restriction=True)
OBJECTIVE_LIMITS = Feature("limits on objectives", is_restriction=True)
# An `at-most` on a workload is a budget in the instance's `rules`. One on the set-ups is a rule of its own.
WORKLOAD_LIMITS = Feature("limits on workloads", is_restriction=True)
SETUP_LIMITS = Feature("limits on set-ups", is_restriction=True)

# A permutation shop has several copies, and each job is done wholly in one.
FACTORIES = Feature("factories")
# A project's jobs take no machine, and may take no time.
ACTIVITIES = Feature("activities")
# A project's job has several ways to be done.
MODES = Feature("modes")
BUDGETS = Feature("budgets", is_restriction=True)

# What every part that is built on the model of operations may assume. Never add to this set: dozens of parts
# would claim the new feature unseen. Add the feature to the declaration of each part that has learned it.
CLASSIC_FEATURES = frozenset(
    {
        RELEASE_DATES,
        SETUPS,
        UNEQUAL_MACHINES,
        ONE_JOB_ORDER,
        OPEN_ROUTING,
        PARALLEL_MACHINES,
        ALTERNATIVE_MACHINES,
        SKIPPED_STAGES,
        DUE_DATES,
        WEIGHTS,
    }
)
# These two never grow either. To drop all constraints is a relaxation, though to drop some may not be.
CONSTRAINT_FEATURES = frozenset(
    {PRECEDENCES, WINDOWS, TRANSPORT, NO_WAIT, BLOCKING, CLOSED_TIMES, RESOURCES, OBJECTIVE_LIMITS}
)
MACHINE_LIMITS = frozenset({WORKLOAD_LIMITS, SETUP_LIMITS})
# What a part may assume if it respects all of an instance's `operations` and `rules`, but `most_setup`.
RULE_FEATURES = (
    CLASSIC_FEATURES | CONSTRAINT_FEATURES | {FACTORIES, ACTIVITIES, MODES, BUDGETS, WORKLOAD_LIMITS}
)
# What a part may assume if it respects `most_setup` too.
SHOP_FEATURES = RULE_FEATURES | {SETUP_LIMITS}


class HasFeatures(Protocol):
    """An instance, as far as a declaration looks at it."""

    @property
    def feature_set(self) -> frozenset[Feature]: ...


class Declaration:
    """The features that one part takes. A part has either a `Support` or a `BoundSupport`."""

    def __init__(self, handles: Iterable[Feature], drops: Iterable[Feature]) -> None:
        self.handles = frozenset(handles)
        self.drops = frozenset(drops)

    def refused(self, instance: HasFeatures) -> list[Feature]:
        """The instance's features that the part does not take, by name."""
        return sorted(instance.feature_set - self.handles - self.drops)

    def supports(self, instance: HasFeatures) -> bool:
        return not self.refused(instance)

    def require(
        self, instance: HasFeatures, part: str, *, verb: str = "cannot handle", advice: str = ""
    ) -> None:
        """Raise an `InputError` that names the part and each feature that it does not take."""
        refused = self.refused(instance)
        if not refused:
            return
        names = " or ".join(feature.name for feature in refused)
        refusal = f"{part} {verb} {names}"
        raise InputError(f"{refusal}: {advice}" if advice else refusal)


class Support(Declaration):
    """The declaration of a part that makes, checks or writes schedules or instances. It may drop nothing."""

    def __init__(self, handles: Iterable[Feature] = ()) -> None:
        super().__init__(handles, drops=())


class BoundSupport(Declaration):
    """The declaration of a lower bound or its checker, which holds for the instance without what it `drops`.

    Whoever lists a feature there must know that no schedule gets better by having to respect it.
    """

    def __init__(self, handles: Iterable[Feature] = (), drops: Iterable[Feature] = ()) -> None:
        super().__init__(handles, drops)
        dropped_together = CONSTRAINT_FEATURES if self.drops >= CONSTRAINT_FEATURES else frozenset()
        for feature in self.drops:
            if not feature.is_restriction and feature not in dropped_together:
                raise ValueError(f"a bound cannot drop {feature.name}, which is no restriction")
            if feature in self.handles:
                raise ValueError(f"a bound cannot both handle and drop {feature.name}")


def present(candidates: dict[Feature, object]) -> frozenset[Feature]:
    """Those of the features whose value is true."""
    return frozenset(feature for feature, is_there in candidates.items() if is_there)
