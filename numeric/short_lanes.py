"""Import these from `lanes`."""

from schedcert.numeric.lanes import SHORT_LANES, load_short, short_keys

spread = short_keys

__all__ = ["SHORT_LANES", "load_short", "spread"]
