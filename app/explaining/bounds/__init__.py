"""Lower bounds that one sentence proves. They need only the instance."""
