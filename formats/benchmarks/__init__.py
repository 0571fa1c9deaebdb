"""From lines of numbers to an instance. Each public layout's module has `LAYOUTS` and `lines_of`."""

from importlib import import_module
from typing import Any

NAMES = (
    *("hfs", "hfs-jobs", "openshop", "taillard", "orlib-flow", "orlib-wt", "tanaka", "parallel"),
    *("jobshop", "taillard-jobshop", "fjs", "flow-tardiness", "flow-setups", "unrelated", "wt-sds"),
)


def module_of(format: str) -> Any:
    return import_module(f"{__name__}.{format.replace('-', '_')}")
