"""All that the app knows of each problem: its methods, its `auto`, its chart and its proofs in words."""
