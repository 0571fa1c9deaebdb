"""Schedules for one job order."""
