"""Import these from `lanes`."""

from schedcert.numeric.lanes import look_up, tables

__all__ = ["look_up", "tables"]
