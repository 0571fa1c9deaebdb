"""Any shop, under an objective that adds up its machines' time."""
