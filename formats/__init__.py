"""Files to instances, schedules and claims, and back."""
