"""Job orders and their costs, as the single machine's methods see them."""
