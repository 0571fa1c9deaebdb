"""Bare lists as a table, so that a fault is named by its entry and not by a row."""

from schedcert.formats.tables.table import Table


class Entries(Table):
    def row_place(self, row: int) -> str:
        return f"entry {row + 1}"
