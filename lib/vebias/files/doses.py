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
from vebias.files.spelling import is_total, name_key, readings
from vebias.files.table import Layout, RawTable

__all__ = ["read_doses"]

_DOSES = re.compile(
    r"(n|numberof)?(weekly|new|newly)?(first)?(doses?|vaccinations|vaccinated)"
    r"(given|administered|perweek|n)?"
)
# A file may have several of these. Dates come first, since week numbers start again each year.
_WEEKS = {
    "week starting": re.compile(r"week(start(ing)?|beginning|commencing|of)(date)?|startdate"),
    "week ending": re.compile(r"weekend(ing)?(date)?|enddate"),
    "date": re.compile(r"date"),
    "week": re.compile(r"(iso|epi|calendar|year)?week(no|number)?"),
}
_DATE_FORMATS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%b %d %Y")


def _column(header: str) -> str | None:
    key = name_key(header)
    patterns = {"doses": _DOSES, **_WEEKS}
    return next((name for name, pattern in patterns.items() if pattern.fullmatch(key)), None)


_LAYOUT = Layout(
    _column, ["doses"], "a column headed doses, with a row a week", lone_column="doses"
)


def _numbered(cell: object) -> float:
    number = readings(re.sub(r"(?i)^w(eek)?\s*", "", str(cell))).either
    if number is None:
        raise ValueError(cell)
    return float(number)


def _iso_week(cell: object) -> float:
    year, week = re.split(r"(?i)[- ]?w|-|(?<=^\d{4})(?=\d\d$)", str(cell))
    return date.fromisocalendar(int(year), int(week), 1).toordinal() // 7


def _dated(form: str, cell: object) -> float:
    day = re.sub(r"[T ]\d\d:\d\d.*", "", str(cell))
    return datetime.strptime(re.sub(r"[-/., ]+", " ", day), form).toordinal() / 7


def _serial(cell: object) -> float:
    """Read a spreadsheet's date that lost its format."""
    if not 20_000 < (day := _numbered(cell)) < 80_000:
        raise ValueError(cell)
    return day / 7


def _calendars(cells: list[object]) -> Iterator[list[float]]:
    """Yield the column as week numbers, under each spelling and as far as that spelling fits."""
    spellings: list[Callable[[object], float]] = [_serial, _numbered, _iso_week]
    for spelling in spellings + [partial(_dated, form) for form in _DATE_FORMATS]:
        weeks = []
        with suppress(ValueError):
            for cell in cells:
                weeks.append(spelling(cell))
        yield weeks


def _check_unnamed(table: RawTable, doses: list[float]) -> None:
    """With no weeks to go by, refuse a row that may or may not be one."""
    steps = [after - before for before, after in pairwise(table.rows[: len(doses)])]
    if len(table.columns) == 1 and not table.ignored and len(set(steps)) > 1:
        raise ValueError(
            f"{table.source}, row {table.rows[steps.index(max(steps))] + 1}, column doses: an "
            "empty row could be a week with no doses; write 0, remove the row, or add a column "
            "headed week"
        )
    if table.ignored and len(doses) > 3 and 0 < doses[-1] == sum(doses[:-1]):
        cause = (
            "this is the sum of the rows above; remove it, or number them in a column headed week"
        )
        raise table.fault(len(doses) - 1, "doses", cause)


def _by_week(table: RawTable, column: str, count: int) -> list[int] | None:
    """Order the rows, and refuse a week that is missing or repeated. None if weeks are unread."""
    cells, order, fault = table.columns[column][:count], list(range(count)), None
    calendars = list(_calendars(cells))
    if (read := max(map(len, calendars))) == 0:
        return None
    if read < count:
        cause = f"{str(cells[read])[:40]!r} is not a week written like those above it"
        raise table.fault(read, column, cause)
    for weeks in (weeks for weeks in calendars if len(weeks) == count):
        # Week numbers start again with the year.
        if all(b - a == 1 or (a in (52, 53) and b == 1) for a, b in pairwise(weeks)):
            return order
        by_week = sorted(order, key=weeks.__getitem__)
        gaps = [(a, b) for a, b in pairwise(by_week) if abs(weeks[b] - weeks[a] - 1) > 1e-6]
        if not gaps:
            return by_week
        before, after = gaps[0]
        fault = fault or table.fault(
            after,
            column,
            f"{cells[after]} is not the week after {cells[before]}; "
            "give each week one row, with 0 if it had no doses",
        )
    assert fault
    raise fault


def read_doses(path: str | PathLike[str]) -> list[float]:
    """Read weekly doses from a CSV, TSV or xlsx file.

    Parameters
    ----------
    path : path
        A table with a column headed ``doses``, or a bare list of numbers. If a column headed
        ``week`` or ``date`` holds numbers or dates, it sets the order and must skip no week.

    Returns
    -------
    list of float
        The people newly vaccinated in each week.
    """
    table = read_table(path, _LAYOUT)
    if "doses" not in table.columns:
        found = ", ".join(map(repr, [*table.columns, *table.ignored[:10]]))
        raise ValueError(f"{table.source}: expected {_LAYOUT.expected}; found {found}")
    for row, text in table.skipped.items():
        # There is no report to list skipped rows in, so one that might be a week is refused.
        prose = len(re.findall(r"[^\W\d]{2,}", text)) > 1 and row > table.rows[-1]
        title = row <= table.header_row
        if not (title or prose or text.startswith("#")):
            raise ValueError(f"{table.source}, row {row}, column doses: no number in {text[:40]!r}")
    doses = read_numbers(table, ["doses"], lambda *_: True, fractional_counts=True)["doses"]
    for position, value in enumerate(doses):
        if not value >= 0:
            cause = "write 0 for a week with no doses" if math.isnan(value) else "it is negative"
            raise table.fault(position, "doses", f"a number of at least 0 is needed; {cause}")
    calendars = [name for name in _WEEKS if name in table.columns]
    if any(is_total(table.columns[name][-1]) for name in calendars):
        if not math.isclose(doses[-1], sum(doses[:-1])):
            raise table.fault(-1, "doses", "the total is not the sum of the weeks above it")
        doses.pop()
    for name in calendars:
        if order := _by_week(table, name, len(doses)):
            return [doses[position] for position in order]
    _check_unnamed(table, doses)
    return doses
