"""What the search and the bounds of a front share."""
