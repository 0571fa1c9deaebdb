"""Tables of claimed objective values, and of best known ones."""
