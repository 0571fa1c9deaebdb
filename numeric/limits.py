"""The largest numbers that are accepted. docs/limits.md lists them."""

MAX_NESTING = 32
# Any number at all, those of results and schedules included, has its digits within this many places
# of the decimal point. It admits every float, and keeps 1e999999999 from being expanded.
MAX_DIGITS = 400
# The numbers of an instance.
MAX_MAGNITUDE = 10**18
MAX_DECIMALS = 40
