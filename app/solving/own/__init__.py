"""A user's own function or program as a method."""
