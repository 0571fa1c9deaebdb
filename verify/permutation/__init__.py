"""Checkers of the bounds that rest on one job order."""

from schedcert.verify.fields import Checkers

BOUNDS: Checkers = {}
