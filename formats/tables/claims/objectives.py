"""Which of our objectives a table means by each name of `claims/subjects.py`."""

from dataclasses import dataclass

from schedcert.formats.tables.claims.subjects import MAKESPAN
from schedcert.instances import features


@dataclass(frozen=True)
class NamedObjective:
    """Ours, which is the named one only on an instance with none of the features in `unless`."""

    name: str
    unless: tuple[features.Feature, ...] = ()


OBJECTIVES = {
    MAKESPAN: NamedObjective("makespan"),
    "total flow time": NamedObjective("weighted-completion", (features.WEIGHTS, features.RELEASE_DATES)),
    "weighted flow time": NamedObjective("weighted-completion", (features.RELEASE_DATES,)),
    "total completion time": NamedObjective("weighted-completion", (features.WEIGHTS,)),
    "weighted completion time": NamedObjective("weighted-completion"),
    "total tardiness": NamedObjective("weighted-tardiness", (features.WEIGHTS,)),
    "weighted tardiness": NamedObjective("weighted-tardiness"),
    # With no due dates it is refused, as it should be where it stands for something else.
    "WT": NamedObjective("weighted-tardiness"),
    "maximum tardiness": NamedObjective("max-tardiness"),
    "late jobs": NamedObjective("late-jobs", (features.WEIGHTS,)),
    "weighted late jobs": NamedObjective("late-jobs"),
    "earliness and tardiness": NamedObjective("earliness-tardiness"),
    "total workload": NamedObjective("total-workload"),
    "maximum workload": NamedObjective("max-workload"),
    "total set-up": NamedObjective("total-setup"),
}
