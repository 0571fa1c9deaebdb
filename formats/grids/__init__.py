"""From bytes or a workbook to cells, each with its place."""
