"""The values and violations of many schedules of one instance."""
