"""Checkers for anything made of operations: shops, job shops and the single machine."""

from schedcert.verify.fields import Checkers

BOUNDS: Checkers = {}
