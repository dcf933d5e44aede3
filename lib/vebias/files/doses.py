"""A file of the number of people vaccinated each week."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from itertools import pairwise
from os import PathLike

from vebias.files.cells import read_numbers
from vebias.files.reader import read_table
from vebias.files.spelling import name_key, readings
from vebias.files.table import Layout, RawTable

__all__ = ["read_doses"]

_DOSES = re.compile(
    r"(n|numberof)?(weekly|new|newly)?(first)?(doses?|vaccinations|vaccinated)"
    r"(given|administered|perweek|n)?"
)
_WEEK = re.compile(r"(iso|epi)?week(no|number|starting|start|beginning|ending|end)?|date")
_DATE_FORMATS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%b %d %Y")


def _column(header: str) -> str | None:
    key = name_key(header)
    return "doses" if _DOSES.fullmatch(key) else "week" if _WEEK.fullmatch(key) else None


_LAYOUT = Layout(
    _column, ["doses"], "a column headed doses, with a row a week", lone_column="doses"
)


def _numbered(cell: object) -> float:
    number = readings(re.sub(r"(?i)^w(eek)?\s*", "", str(cell))).either
    if number is None:
        raise ValueError(cell)
    return float(number)


def _iso_week(cell: object) -> float:
    year, week = re.split(r"(?i)-?w|-", str(cell))
    return date.fromisocalendar(int(year), int(week), 1).toordinal() // 7


def _dated(form: str, cell: object) -> float:
    day = re.sub(r"[T ]\d\d:\d\d.*", "", str(cell))
    return datetime.strptime(re.sub(r"[-/., ]+", " ", day), form).toordinal() / 7


def _calendars(cells: list[object]) -> Iterator[list[float]]:
    """Yield the column as week numbers, under each spelling that fits all of it."""
    spellings: list[Callable[[object], float]] = [_numbered, _iso_week]
    for spelling in spellings + [partial(_dated, form) for form in _DATE_FORMATS]:
        with suppress(ValueError):
            yield [spelling(cell) for cell in cells]


def _in_order(table: RawTable, count: int) -> list[int]:
    """Order the rows by week, and refuse a week that is missing or repeated."""
    order = list(range(count))
    if "week" not in table.columns:
        steps = [after - before for before, after in pairwise(table.rows[:count])]
        if not table.ignored and len(set(steps)) > 1:
            at = steps.index(max(steps))
            raise ValueError(
                f"{table.source}, row {table.rows[at] + 1}, column doses: an empty row could be "
                "a week with no doses; write 0, remove the row, or add a column headed week"
            )
        return order
    cells, fault = table.columns["week"][:count], None
    for weeks in _calendars(cells):
        # Week numbers start again with the year.
        new_year = [a in (52, 53) and b == 1 for a, b in pairwise(weeks)]
        if all(new or b - a == 1 for new, (a, b) in zip(new_year, pairwise(weeks), strict=True)):
            return order
        by_week = sorted(order, key=weeks.__getitem__)
        gaps = [(a, b) for a, b in pairwise(by_week) if abs(weeks[b] - weeks[a] - 1) > 1e-6]
        if not gaps:
            return by_week
        before, after = gaps[0]
        fault = fault or table.fault(
            after,
            "week",
            f"{cells[after]} is not the week after {cells[before]}; "
            "give each week one row, with 0 if it had no doses",
        )
    if fault:
        raise fault
    return order


def read_doses(path: str | PathLike[str]) -> list[float]:
    """Read weekly doses from a CSV, TSV or xlsx file.

    Parameters
    ----------
    path : path
        A table with a column headed ``doses``, or a bare list of numbers. If a column headed
        ``week`` holds numbers or dates, it sets the order and must skip no week.

    Returns
    -------
    list of float
        The people newly vaccinated in each week.
    """
    table = read_table(path, _LAYOUT)
    if "doses" not in table.columns:
        found = ", ".join(map(repr, ["week", *table.ignored[:10]]))
        raise ValueError(f"{table.source}: expected {_LAYOUT.expected}; found {found}")
    for row, text in table.skipped.items():
        # There is no report to list skipped rows in, so one that might be a week is refused.
        prose = len(re.findall(r"[^\W\d]{2,}", text)) > 1 and row > table.rows[-1]
        title = row < table.header_row
        if not (title or prose or text.startswith("#")):
            raise ValueError(f"{table.source}, row {row}, column doses: no number in {text[:40]!r}")
    doses = read_numbers(table, ["doses"], lambda *_: True, fractional_counts=True)["doses"]
    for position, value in enumerate(doses):
        if not value >= 0:
            cause = "write 0 for a week with no doses" if math.isnan(value) else "it is negative"
            raise table.fault(position, "doses", f"a number of at least 0 is needed; {cause}")
    if name_key(table.columns.get("week", [""])[-1]) in ("total", "sum"):
        if not math.isclose(doses[-1], sum(doses[:-1])):
            raise table.fault(-1, "doses", "the total is not the sum of the weeks above it")
        doses.pop()
    return [doses[position] for position in _in_order(table, len(doses))]
