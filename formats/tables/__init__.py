"""From cells to a headed table, and on to an instance, a schedule or claims."""
