"""The charts. These modules load matplotlib, so `output/plots.py` is the way in."""
