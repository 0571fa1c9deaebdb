"""Any shop as operations: job shops, and whatever has due dates, set-ups or unequal machines."""
