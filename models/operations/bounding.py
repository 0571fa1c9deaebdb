"""The checked bounds that take any shop and need time, for `auto` to share it among."""

from typing import Protocol

from schedcert.engine.effort import Effort
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.operations import pricing, weighing


class Bounder(Effort, Protocol):
    def gain_per_second(self) -> float:
        """What more work is likely to add to the bound, as a share of the best value. Infinite at first."""


def bounders(run: WorkshopRun, pace: Pace) -> list[Bounder]:
    """Those that apply, cheapest first. None does any work before its first slice."""
    efforts: list[Bounder] = [weighing.Weighing(run)] if weighing.applies(run) else []
    return [*efforts, pricing.Pricing(run, pace)] if pricing.applies(run) else efforts
