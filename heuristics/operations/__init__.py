"""Schedules for any shop, as operations."""
