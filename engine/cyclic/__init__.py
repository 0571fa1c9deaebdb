"""Windows and penalties, as the cyclic methods see them."""
