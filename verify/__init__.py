"""Check schedules, certificates and saved results in exact arithmetic, with no solver."""

from schedcert.verify.report import Report
from schedcert.verify.results import check

__all__ = ["Report", "check"]
