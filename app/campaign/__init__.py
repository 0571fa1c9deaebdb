"""Campaigns of many runs, their reports, and audits of published tables."""
