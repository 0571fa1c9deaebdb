"""Each method's best schedule of each instance, as a file under schedules/."""

import contextlib
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from schedcert.campaign.plan import CampaignPlan
from schedcert.instances.errors import InputError
from schedcert.instances.files import read_json
from schedcert.instances.rows import exact_field
from schedcert.numeric.numbers import exact
from schedcert.output.file_names import file_names

# An instance and a method.
Pair = tuple[str, str]


class BestSchedules:
    def __init__(self, folder: Path, plan: CampaignPlan) -> None:
        self._folder = folder
        self._instances = plan.file_names
        self._methods = file_names(plan.methods)
        # The value of each schedule that is there.
        self.values: dict[Pair, Fraction] = {}

    def file_name(self, pair: Pair) -> str:
        return f"{self._instances[pair[0]].removesuffix('.json')}@{self._methods[pair[1]]}"

    def recover(self, best_runs: Mapping[Pair, Fraction]) -> None:
        """A schedule that beats every run is of one whose row is gone, and goes too."""
        for pair in ((instance, method) for instance in self._instances for method in self._methods):
            if (path := self._folder / self.file_name(pair)).exists():
                with contextlib.suppress(InputError, AttributeError):
                    value = exact(exact_field(read_json(path), "objective"))
                    if pair in best_runs and value >= best_runs[pair]:
                        self.values[pair] = value
                    else:
                        path.unlink()

    def lacking(self, best_runs: Mapping[Pair, Fraction]) -> list[Pair]:
        """Where the best run was made by a release that kept no such file, or the file was deleted."""
        return [pair for pair, value in best_runs.items() if self.values.get(pair) != value]
