"""The checker of refutations by clauses."""
