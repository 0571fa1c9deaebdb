"""First schedules from dispatching rules. All is plain Python, so that nothing need be compiled."""
