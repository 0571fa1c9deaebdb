"""Plans and their values, for the methods that take any shop."""
