"""What ends a run of each method, which is not the same for all under one command."""

from collections.abc import Iterable
from dataclasses import dataclass

from schedcert.campaign.entries import Entry
from schedcert.campaign.plan import CampaignPlan
from schedcert.instances.base import counted
from schedcert.solving.options import DEFAULT_SECONDS
from schedcert.solving.own.method import Own


@dataclass(frozen=True)
class RunBudget:
    """A run ends at whichever comes first. A paper's iterations may differ from one problem to another."""

    seconds: float | None
    iterations: int | None = None
    paper_iterations: tuple[int, ...] = ()

    def __str__(self) -> str:
        limits = [] if self.seconds is None else [f"{self.seconds:g} s"]
        if self.iterations:
            limits.append(counted(self.iterations, "iteration"))
        if self.paper_iterations:
            counts = " or ".join(f"{count:,}" for count in self.paper_iterations)
            limits.append(f"its paper's {counts} iterations")
        return " or ".join(limits)


def budget_of(method: str | Own, entries: Iterable[Entry], plan: CampaignPlan) -> RunBudget:
    if isinstance(method, Own):
        return RunBudget(DEFAULT_SECONDS if plan.time_limit is None else plan.time_limit)
    if plan.whole_time or plan.iterations:
        return RunBudget(plan.time_limit, plan.iterations)
    counts = filter(None, (entry.paper_budget(method) for entry in entries))
    return RunBudget(plan.time_limit, paper_iterations=tuple(sorted(set(counts))))
