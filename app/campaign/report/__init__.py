"""A campaign's tables, plots and page."""
