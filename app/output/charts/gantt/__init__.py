"""Any problem's Gantt chart."""
