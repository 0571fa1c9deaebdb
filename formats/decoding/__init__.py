"""From the lists in which a heuristic holds a solution to a schedule, whose notes say how."""
