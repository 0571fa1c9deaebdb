"""Checkers of fronts. docs/certificates-fronts.md has the rules."""
