"""The Gantt charts of shops and projects."""
