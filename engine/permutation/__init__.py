"""What the methods for one job order stand on."""
