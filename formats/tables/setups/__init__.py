"""Tables of set-ups, and how they are given to the jobs of an instance."""
