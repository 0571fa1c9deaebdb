"""Refute a value by search with learned clauses, and keep the steps that prove it."""
