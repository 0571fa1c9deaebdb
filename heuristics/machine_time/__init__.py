"""Searches that look only at which machine does what, where no constraint makes the times matter."""
