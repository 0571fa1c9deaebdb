"""From what another tool holds, as a table of rows or as bare lists, to a schedule whose notes say how."""
