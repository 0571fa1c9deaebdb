"""Long proofs, which grow in a folder on disk, on all workers, from one run to the next."""
