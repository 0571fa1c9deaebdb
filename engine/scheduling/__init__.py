"""The one scheduler behind every shop's `auto`, `search` and `bound`."""
