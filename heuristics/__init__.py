"""Methods that find schedules and prove nothing."""
