"""Damaged inputs for every reader of constraints, projects, plants, plans, fronts and proofs."""
