"""The baselines of shops, under constraints. See docs/papers.md."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import CLASSIC_FEATURES, CONSTRAINT_FEATURES, ONE_JOB_ORDER, Support
from schedcert.problems.operations import papers
from schedcert.solving.methods import MethodFunction

if TYPE_CHECKING:
    import schedcert.heuristics.constrained.baselines
else:
    from schedcert.numeric.late_imports import schedcert

# A list of operations gives each machine an order of its own.
_SUPPORT = Support((CLASSIC_FEATURES | CONSTRAINT_FEATURES) - {ONE_JOB_ORDER})
_TARGETS: dict[str, MethodFunction] = {
    "pso": schedcert.heuristics.constrained.baselines.pso,
    "ga": schedcert.heuristics.constrained.baselines.ga,
}

METHODS = tuple(replace(method, target=_TARGETS[method.name], support=_SUPPORT) for method in papers.METHODS)
