"""What a problem is: instances, schedules, bounds, limits, generators and examples."""
