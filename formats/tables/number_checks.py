"""What the numbers of a shop's table say of its columns, whatever its heading."""

import math
import re
from dataclasses import replace
from statistics import median
from typing import Any

from schedcert.formats.benchmarks.layout import are_routes
from schedcert.formats.tables.offers import AS_READ, ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table, leaving_out, taking
from schedcert.formats.tables.vocabulary import NUMBERED_STAGE, is_quantity, key, remark, unheld_rule, words

_ODD_STAGE = re.compile(
    r"\b(?:price|amount|pieces|pcs|units|size|volume|kg|customer|client|week|year|rank|prio|score|revenue|"
    r"margin|number|no|nr|target|limit|slack|until|by|menge|anzahl|preis|prioritat|cantidad|prioridad)\b"
)


def look_like_dates(values: list[Any]) -> bool:
    """A spreadsheet's days of the years 2000 to 2099, or 20270105, and all within three years."""
    low = min(values)
    high = max(values)
    if low >= 36_526 and high <= 73_050:
        return bool(high - low < 1100)
    return all(re.fullmatch(r"20\d\d[01]\d[0-3]\d", str(each)) for each in values) and high - low < 30_000


def _is_sum(own: list[float], others: list[list[float]]) -> bool:
    return len(others) > 1 and all(map(math.isclose, own, map(sum, zip(*others, strict=True))))


def _oddity(own: list[float], others: list[list[float]]) -> str | None:
    """How a column differs from a stage's times, and what it may hold instead."""
    totals = list(map(sum, zip(*others, strict=True)))
    typical = [median(filter(None, each)) for each in others if any(each)] or [0.0]
    is_beyond = len(own) > 1 and len(others) > 1 and all(map(float.__gt__, own, totals))
    is_beyond = is_beyond or (min(len(own), len(others)) > 2 and median(own) > median(totals))
    if _is_sum(own, others):
        return "is the sum of the other columns"
    if is_beyond or (len(own) > 1 and median(own) > (3 if len(others) > 1 else 4) * max(typical)):
        return "is far larger than the other columns, as due dates would be"
    if (
        len(others) == 1
        and len(own) > 3
        and all(map(float.__gt__, own, totals))
        and 2 * max(own) > sum(totals)
    ):
        return "is always larger than the other column, as due dates would be"
    if len(own) > 2 and set(own) <= set(range(1, 11)) and 4 * max(own) <= min(typical):
        return "is far smaller than the other columns, as weights would be"
    if len(own) > 4 and sorted(own) == list(range(1, len(own) + 1)):
        return "counts the rows, as a rank would"
    if len(own) > 3 and not own[0] and len(set(own)) > 2 and own == sorted(own):
        return "rises from 0, as release dates would"
    return None


def _sounds_odd(column: Column, stages: list[Column]) -> bool:
    """In any language, a sign such as % tells, and so does a bracket that is no time where others are."""
    has_other_unit = bool(remark(column.heading)) and not column.unit and any(each.unit for each in stages)
    has_sign = bool(re.search("[%$€£¥°]", column.heading))
    has_word = bool(_ODD_STAGE.search(" ".join(words(column.heading))) or unheld_rule(column.heading))
    return has_other_unit or has_sign or has_word


def _other_uses(table: Table, column: Column, stages: list[Column]) -> list[Offer]:
    fields = ("quantity",) if is_quantity(column.heading) else ("d", "w", "release")
    offers = [*(taking(column, field) for field in fields if not table.having(field)), leaving_out(column)]
    if len(stages) == 2:
        # What is left is then a single machine's times.
        rest = {each.place: "p" for each in stages if each is not column}
        offers = [replace(offer, fields={**rest, **offer.fields}) for offer in offers]
    return [*offers, AS_READ]


def true_stages(table: Table, times: dict[Column, list[Any]], vouched: set[Column]) -> list[Column]:
    """The columns less any total. One that looks out of place gets a warning, unless `vouched` for."""
    values = {column: [float(time or 0) for time in each[:1000]] for column, each in times.items()}
    doubted = [
        each for each in times if each not in vouched and not NUMBERED_STAGE.fullmatch(key(each.heading))
    ]
    for column in doubted if 1 < len(values) <= 100 else ():
        others = [each for other, each in values.items() if other is not column]
        given = [time for time in times[column] if time]
        if given and look_like_dates(given) and max(map(median, others)) < 10_000:
            raise ColumnDoubt(
                f"{column.label} looks like dates, not like times", [taking(column, "d"), leaving_out(column)]
            )
        if len(values[column]) > 2 and any(values[column]) and _is_sum(values[column], others):
            table.doubt(
                f"{column.label} is the sum of the other columns, and was left out",
                [taking(column, "stage"), AS_READ],
            )
            column.role = "result"
            del values[column]
    for column in doubted if 1 < len(values) <= 100 else ():
        if column in values:
            odd = _oddity(values[column], [each for other, each in values.items() if other is not column])
            if odd or _sounds_odd(column, list(values)):
                table.doubt(
                    f"{column.label} {odd or 'does not sound like a stage'}, but was read as a stage",
                    _other_uses(table, column, list(values)),
                )
    return list(values)


def doubt_routes(table: Table, times: list[list[Any]]) -> None:
    rows = list(zip(*times, strict=True))
    half = len(rows) // 2
    parts = (rows, rows[:half], rows[half:]) if len(rows) % 2 == 0 and half > 2 else (rows,)
    if len(times) > 2 and not table.chosen and any(map(are_routes, parts)):
        table.doubt(
            "rows that are orders of the machines were read as times. If these are a job shop's routes, "
            "put its times on a second sheet",
            [AS_READ],
        )
