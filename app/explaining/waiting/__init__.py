"""What each operation of a valid schedule waited for."""
