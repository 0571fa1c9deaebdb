"""Release dates, due dates and weights in the user's numbers."""

from typing import Any

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled


class DatedShop(Workshop):
    """A shop, a job shop or a project, whose job data have the same names."""

    has_machines = True

    @property
    def release(self) -> list[Any]:
        return Scaled(self.job_data.release, self.unit).tolist()

    @property
    def due(self) -> list[Any] | None:
        return self.job_data.due_dates() if self.job_data.has_due.any() else None

    @property
    def weights(self) -> list[Any]:
        return Scaled(self.job_data.weights, self.job_data.weight_unit).tolist()
