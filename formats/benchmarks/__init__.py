"""From lines of numbers to an instance, with a module for each public layout.

Each module writes with `lines_of`. Where a header's counts give the length of every row, it has `LAYOUTS`.
Where the lines must be followed one by one, it has `by_lines` and `SUMMARY`.
"""

from importlib import import_module
from typing import Any

NAMES = (
    "hfs",
    "hfs-jobs",
    "openshop",
    "taillard",
    "orlib-flow",
    "orlib-wt",
    "tanaka",
    "parallel",
    "jobshop",
    "taillard-jobshop",
    "fjs",
    "flow-tardiness",
    "flow-setups",
    "unrelated",
    "wt-sds",
    "ruiz-flow",
    "parallel-setups",
)


def module_of(format: str) -> Any:
    return import_module(f"{__name__}.{format.replace('-', '_')}")
