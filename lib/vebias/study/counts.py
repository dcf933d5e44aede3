"""A table of counts, from a file or a DataFrame, checked cell by cell."""

import re
import reprlib
import unicodedata
import warnings
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from importlib.resources import files
from os import PathLike
from typing import NamedTuple

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Bools, Floats
from vebias.files.cells import read_numbers
from vebias.files.reader import read_table
from vebias.files.spelling import is_total, name_key
from vebias.files.table import MAX_ROWS, Layout, RawTable, Row, find_table, listed
from vebias.study.designs import DESIGNS

__all__ = [
    "COUNTS",
    "EXAMPLE",
    "MAX_COUNT",
    "Counts",
    "example",
    "load",
    "read_counts",
    "warn_of",
]

MAX_COUNT = 10**12
EXAMPLE = files("vebias.study") / "example.csv"
COUNTS = ["cases_vaccinated", "total_vaccinated", "cases_unvaccinated", "total_unvaccinated"]

_GROUPS = ("vaccinated", "unvaccinated")
_KINDS = ("cases", "total", "controls", "untested")
_NUMERIC = [f"{kind}_{group}" for kind in _KINDS for group in _GROUPS]
_HEADERS = {name_key(name): name for name in ["label", "design", *_NUMERIC]}
_HEADERS |= {group + kind: f"{kind}_{group}" for kind in _KINDS for group in _GROUPS}
_HEADERS |= {"studydesign": "design", "studylabel": "label"}
_DESIGN_NAMES = {name_key(name): name for name in DESIGNS}
_DESIGN_NAMES |= {"rct": "trial", "tnd": "test-negative", "testnegativedesign": "test-negative"}
_MIN_PERSON_TIME = 1e-12


class Counts(NamedTuple):
    """Checked counts, and what the reader left out or assumed."""

    frame: pd.DataFrame
    notices: list[str]


@lru_cache(maxsize=1024)
def _column(header: str) -> str | None:
    return _HEADERS.get(name_key(re.sub(r"(?i)[(\[]n[)\]]", "", header)))


_LAYOUT = Layout(_column, _NUMERIC, f"the columns label, design, {', '.join(COUNTS)}")


def _require_columns(table: RawTable) -> None:
    has = table.columns.__contains__
    missing = [
        name
        for name in ["design", *COUNTS]
        if not has(name) and not has(name.replace("total", "controls"))
    ]
    if has("untested_vaccinated") != has("untested_unvaccinated"):
        missing += [name for name in _NUMERIC[-2:] if not has(name)]
    if missing:
        others = f"; headers not recognised: {listed(table.ignored)}" if table.ignored else ""
        raise ValueError(
            f"{table.source}: there is no column {', '.join(missing)}{others}. "
            f"Expected {_LAYOUT.expected}"
        )


def _leave_out_totals(table: RawTable) -> None:
    """Set aside a spreadsheet's row of sums, which has no design."""
    labels, designs = table.columns.get("label", []), table.columns["design"]
    sums = [at for at, label in enumerate(labels) if designs[at] == "" and is_total(label)]
    if 0 < len(sums) < len(labels):
        table.leave_out(sums)


def _designs(table: RawTable) -> list[str]:
    cells = table.columns["design"]
    names = {cell: _DESIGN_NAMES.get(name_key(cell), "") for cell in dict.fromkeys(map(str, cells))}
    designs = [names[str(cell)] for cell in cells]
    if "" in designs:
        cell = cells[position := designs.index("")]
        given = f"got {reprlib.repr(cell)}{checks.suggestion(cell, DESIGNS)}"
        cause = f"it must be one of {', '.join(DESIGNS)}; {given if cell != '' else 'it is empty'}"
        raise table.fault(position, "design", cause)
    return designs


def _refuse(table: RawTable, wrong: Bools, column: str, cause: str) -> None:
    """Raise for the first wrong row; {} in the cause stands for its cell."""
    if wrong.any():
        position = int(wrong.argmax())
        cell = table.columns[column][position] if column in table.columns else ""
        raise table.fault(position, column, cause.format(str(cell)[:40]))


def _group(
    table: RawTable, values: dict[str, Floats], group: str, measures: np.ndarray
) -> tuple[Floats, Floats]:
    """Check one group's columns, and give its cases and totals."""
    absent = np.full(measures.size, np.nan)
    cases, total, controls, _ = (values.get(f"{kind}_{group}", absent) for kind in _KINDS)
    odds, rate = measures == "odds", measures == "rate"
    for kind in _KINDS:
        name = f"{kind}_{group}"
        cells = values.get(name, absent)
        _refuse(table, cells < 0, name, "{} is negative")
        _refuse(table, cells > MAX_COUNT, name, f"{{}} is above the limit of {MAX_COUNT:,}")
        fractional = (cells % 1 > 0) & ~(rate & (kind == "total"))
        cause = "{} is not a whole number, as a count must be; if it is in the thousands, "
        _refuse(table, fractional, name, cause + "remove the separator or state the decimal mark")
    _refuse(table, np.isnan(cases), f"cases_{group}", "the count is missing; write 0 for none")

    name, other = f"total_{group}", f"controls_{group}"
    cause = "controls stand in for totals only in test-negative and case-control rows"
    _refuse(table, ~odds & np.isnan(total) & ~np.isnan(controls), name, f"it is missing; {cause}")
    disagree = odds & (np.abs(cases + controls - total) > 0)
    _refuse(table, disagree, name, f"{{}} is not cases_{group} plus {other}")
    total = np.where(np.isnan(total), cases + controls, total)
    _refuse(table, np.isnan(total), name if name in values else other, "the number is missing")
    cause = f"{{}} is less than cases_{group}, which a total includes"
    _refuse(table, ~rate & (total < cases), name, cause)
    no_time = rate & (total < _MIN_PERSON_TIME) & (cases + total > 0)
    _refuse(table, no_time, name, "{} is too little person-time to have cases in")
    return cases, total


def _labels(table: RawTable) -> list[str]:
    cells = table.columns.get("label", [""] * len(table.rows))
    texts = (c if isinstance(c, str) else str(c).removesuffix(" 00:00:00") for c in cells)
    # macOS may store an accent apart from its letter.
    return [
        unicodedata.normalize("NFC", text) or f"row {row}"
        for row, text in zip(table.rows, texts, strict=True)
    ]


def _checked(table: RawTable, decimal: str | None) -> Counts:
    _require_columns(table)
    _leave_out_totals(table)
    designs = _designs(table)
    numbers = read_numbers(
        table,
        [name for name in table.columns if name in _NUMERIC],
        lambda at, name: not (name.startswith("total") and designs[at] == "person-time"),
        decimal=decimal,
        remedy="remove the thousands separators, or state the decimal mark (point or comma)",
    )
    values = {name: np.array(column) for name, column in numbers.items()}
    measures = np.array([DESIGNS[design].measure for design in designs])
    frame = pd.DataFrame({"label": _labels(table), "design": designs})
    for group in _GROUPS:
        cases, total = _group(table, values, group, measures)
        frame[f"cases_{group}"], frame[f"total_{group}"] = cases.astype(np.int64), total
    untested = {name: values.get(name, np.full(len(frame), np.nan)) for name in _NUMERIC[-2:]}
    given = ~np.isnan(list(untested.values()))
    for name, column in untested.items():
        _refuse(table, given.any(axis=0) & np.isnan(column), name, "give both groups or neither")
        frame[name] = column

    notices = table.notices
    if table.skipped:
        rows = [f"{row} ({reprlib.repr(text)})" for row, text in sorted(table.skipped.items())]
        notices.append(f"Rows that are not a study or stratum were left out: {listed(rows)}.")
    if table.ignored:
        notices.append(f"Columns not used: {listed(list(map(reprlib.repr, table.ignored)))}.")
    return Counts(frame, notices)


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    def plain(cell: object) -> object:
        if isinstance(cell, Decimal):
            return float(cell)
        return cell.item() if isinstance(cell, np.generic) else cell

    if any(frame.index.names):
        frame = frame.reset_index(drop=any(name in frame.columns for name in frame.index.names))
    yield 0, list(map(str, frame.columns))
    cells = frame.astype(object).where(frame.notna(), "")
    for number, row in enumerate(cells.itertuples(index=False, name=None), 1):
        yield number, list(map(plain, row))


def load(
    data: pd.DataFrame | str | PathLike[str],
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Counts:
    """Do the work of `read_counts`, and return its notices instead of warning of them.

    Parameters
    ----------
    data : DataFrame or str or path
        The table, or its file.
    decimal, sheet, encoding : str, optional
        As for `read_counts`.

    Returns
    -------
    Counts
        The checked table, and its notices.
    """
    if isinstance(data, pd.DataFrame):
        if len(data) > MAX_ROWS:
            raise ValueError(f"the table has more than the limit of {MAX_ROWS:,} rows")
        table = find_table(_frame_rows(data), _LAYOUT, "the table")
    elif isinstance(data, str | PathLike):
        table = read_table(data, _LAYOUT, sheet=sheet, encoding=encoding)
    else:
        raise ValueError(f"data must be a DataFrame or a file's path; got {type(data).__name__}")
    return _checked(table, decimal)


def warn_of(notices: list[str]) -> None:
    """Pass on to a Python caller whatever could have changed the numbers.

    Parameters
    ----------
    notices : list of str
        From `load`.
    """
    for notice in notices:
        if not notice.startswith("Columns not used"):
            warnings.warn(notice, stacklevel=3)


def read_counts(
    path: str | PathLike[str],
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read and check a table of counts, with a warning for any row left out or guess made.

    Parameters
    ----------
    path : path
        A CSV, TSV or xlsx file of up to 250,000 rows and 50 MB, with the columns that `estimate`
        describes.
    decimal : {"point", "comma"}, optional
        The decimal mark, for a file in which 1,234 could be read either way.
    sheet : str, optional
        The worksheet, if several hold a table.
    encoding : str, optional
        The code page of a file that is not Unicode; by default it is guessed.

    Returns
    -------
    DataFrame
        Columns label, design, cases_vaccinated, total_vaccinated, cases_unvaccinated,
        total_unvaccinated, untested_vaccinated and untested_unvaccinated (NaN if not given).
    """
    frame, notices = load(path, decimal=decimal, sheet=sheet, encoding=encoding)
    warn_of(notices)
    return frame


def example() -> pd.DataFrame:
    """Give a small table of published counts.

    Returns
    -------
    DataFrame
        A row a study, with a column that cites its source.

    Examples
    --------
    >>> from vebias import study
    >>> sorted(set(study.example()["design"]))
    ['test-negative', 'trial']
    """
    with EXAMPLE.open("rb") as file:
        return pd.read_csv(file)
