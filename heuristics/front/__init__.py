"""The search for the front of a shop under several objectives."""
