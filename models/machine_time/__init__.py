"""Refutations and bounds for the workloads and the total set-up."""
