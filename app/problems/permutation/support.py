"""What the methods for one job order take."""

from schedcert.instances.features import (
    DUE_DATES,
    ONE_JOB_ORDER,
    RELEASE_DATES,
    SETUPS,
    SKIPPED_STAGES,
    WEIGHTS,
    Support,
)

ONE_ORDER = Support({ONE_JOB_ORDER, RELEASE_DATES, SETUPS, SKIPPED_STAGES, DUE_DATES, WEIGHTS})
