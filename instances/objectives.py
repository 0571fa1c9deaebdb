"""The names of the objectives of shops and projects."""

WITH_DUE_DATES = ("weighted-tardiness", "late-jobs", "max-tardiness")
# These price each job's end, and every shop and project has them.
OBJECTIVES = ("makespan", "weighted-completion", *WITH_DUE_DATES)
WORKLOADS = ("total-workload", "max-workload")
# These add up the machines' time, and no start or end matters to them. They count in the instance's unit.
MACHINE_OBJECTIVES = (*WORKLOADS, "total-setup")
SHOP_OBJECTIVES = (*OBJECTIVES, *MACHINE_OBJECTIVES)
SPELLINGS = {
    "cmax": "makespan",
    "flow-time": "weighted-completion",
    "total-completion": "weighted-completion",
    "tardiness": "weighted-tardiness",
    "critical-workload": "max-workload",
    "total-set-up": "total-setup",
}
