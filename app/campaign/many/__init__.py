"""`certify_many`: the schedules of many instances, each instance on a core of its own."""
