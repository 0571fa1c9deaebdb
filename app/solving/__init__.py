"""One call: its options, its method, and the board that verifies what the method posts."""
