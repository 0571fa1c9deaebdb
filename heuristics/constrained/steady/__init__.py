"""The search for a plan that is good enough, and moves as little of the previous plan as it can."""
