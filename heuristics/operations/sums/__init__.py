"""The searches for a sum over the jobs: of tardiness, of completion times, or of late jobs."""
