"""Check schedules, certificates and saved results in exact arithmetic, with no solver."""

from schedcert.verify.results import Report, check

__all__ = ["Report", "check"]
