"""What a call works on. This module is quick to import, and `planning.py` extends it with a past."""

from schedcert import calls
from schedcert.instances.base import Instance
from schedcert.instances.schedule import Schedule
from schedcert.result import Result
from schedcert.solving.options import Options


class Scenario:
    """`instance` is the one to solve, and to read schedules for."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def solve(self, options: Options, start: Schedule | None = None, *, survey: bool = False) -> Result:
        return calls.solve(self.instance, options, start, survey=survey)

    def described(self, result: Result, options: Options) -> Result:
        """With all that the scenario adds to a result on its instance."""
        return result
