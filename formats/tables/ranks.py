"""Columns that pass for weights: priorities, which may count up or down with urgency, and masses."""

from schedcert.formats.tables.offers import AS_READ
from schedcert.formats.tables.table import Table, leaving_out, taking
from schedcert.formats.tables.vocabulary import is_rank, remark
from schedcert.numeric.numbers import exact, text


def weigh_ranks(table: Table) -> None:
    """Turn the column that --columns calls a rank into weights, and say which way any priority is read."""
    for column in [each for each in table.columns if each.named == "rank" and not each.is_empty()]:
        (values,) = table.numbers([column], optional=[column])
        ranks = [exact(value) for value in values if value is not None]
        first = min(ranks)
        last = max(ranks)
        column.cells = [None if value is None else last + 1 - exact(value) for value in values]
        table.taken[column] = "rank"
        table.notes.append(
            f"{column.label} is a rank: {text(first)} has the weight {text(last + 1 - first)}, "
            f"and {text(last)} the weight 1"
        )
    for column in table.having("w"):
        if column.named != "rank" and is_rank(column.heading) and len(set(column.cells) - {None}) > 1:
            message = f"{column.label} was read as weights, so a larger number is more urgent"
            table.doubt(message, [taking(column, "rank")])
        if not table.chosen and remark(column.heading) in ("kg", "t", "g", "lb", "lbs"):
            message = f"{column.label} was read as the jobs' weights, which say how much each one counts"
            table.doubt(message, [leaving_out(column), AS_READ])
