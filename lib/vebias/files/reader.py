"""Open a CSV, TSV or xlsx file as a table."""

import csv
import io
import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from os import PathLike

from vebias.core import checks
from vebias.files.decoding import decode, read_bytes
from vebias.files.table import MAX_ROWS, Layout, RawTable, Row, find_table, header_fit, listed
from vebias.files.workbook import open_sheets, sheet_rows

__all__ = ["MAX_BYTES", "read_table"]

MAX_BYTES = 50_000_000

_DELIMITERS = "\t;,|"
_HEAD_CHARACTERS = 1_000_000
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def _text_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number, width = 1, 0
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter, width):
                raise csv.Error
            yield number, list(cells)
            number, width = reader.line_num + 1, max(width, len(cells))
    except csv.Error:
        raise ValueError(
            f"{source}, row {number}: a quotation mark is not closed, or a cell is far too long"
        ) from None


def _swallows_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Tell a cell that a stray quotation mark ran into the next row from one with a line break."""
    mark = re.escape(delimiter)
    return any(
        re.search(rf"\n(.*{mark})?\d[\d.]*{mark}\d", cell)
        or (cell.count(delimiter) >= width - 1 > 0 and re.search(rf"{mark} *\d", cell))
        for cell in cells
        if "\n" in cell
    )


def _delimiter(text: str, layout: Layout) -> str:
    """Choose the delimiter under which the header names the most columns."""

    def readable_rows(delimiter: str) -> Iterator[Row]:
        # A fault is reported when the table is read, if this delimiter proves the best.
        with suppress(ValueError):
            yield from _text_rows(text[:_HEAD_CHARACTERS], delimiter, "")

    return max(_DELIMITERS, key=lambda delimiter: header_fit(readable_rows(delimiter), layout))


def _check_length(text: str, delimiter: str, name: str) -> None:
    """Refuse a long file without the work of reading its cells."""
    if text.count("\n") <= MAX_ROWS:
        return
    lines = (match[0] for match in re.finditer(r".+\n?", text))
    filled = filter(any, csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    with suppress(csv.Error):  # reported, with its row, when the table is read
        if next(islice(filled, MAX_ROWS + 1, None), None):
            raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows")


def _read_workbook(data: bytes, name: str, layout: Layout, sheet: str | None) -> RawTable:
    sheets = open_sheets(data, name, MAX_ROWS)
    if sheet is not None:
        sheets = {sheet: sheets[checks.choice("sheet", sheet, sheets)]}
    if not sheets:
        raise ValueError(f"{name} has no visible worksheet")
    fits = {title: header_fit(sheet_rows(sheets[title], name), layout)[0] for title in sheets}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]]:
        raise ValueError(
            f"{name}: sheets {listed([repr(title) for title in best])} each hold a table; "
            "name the sheet to read, or save it on its own"
        )
    table = find_table(sheet_rows(sheets[best[0]], name), layout, name)
    if len(sheets) > 1:
        table.notices.append(f"Only the sheet {reprlib.repr(best[0])} was read.")
    return table


def read_table(
    path: str | PathLike[str],
    layout: Layout,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> RawTable:
    """Read a table from delimited text or a workbook, told apart by content and not by name.

    Parameters
    ----------
    path : path
        The file.
    layout : Layout
        What to look for.
    sheet : str, optional
        The worksheet, if several hold a table.
    encoding : str, optional
        The text's encoding, if it is known.

    Returns
    -------
    RawTable
        The table.
    """
    data, name = read_bytes(path, max_bytes=MAX_BYTES), str(path)
    if data.startswith(_OLD_WORKBOOK):
        raise ValueError(f"{name} is an .xls or password-protected workbook; save it as .xlsx")
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, name, layout, sheet)
    if sheet is not None:
        raise ValueError(f"{name} is not a workbook, so it has no sheet {sheet!r}")
    decoded = decode(data, name, encoding)
    # Excel's note of the delimiter and a code fence are blanked, so that rows keep their numbers.
    text = re.sub(r'\A"?sep=."?(?=\n)', "", decoded.text)
    if fence := re.match(r"\s*```\w*(?=\n)", text):
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    delimiter = _delimiter(text, layout)
    _check_length(text, delimiter, name)
    table = find_table(_text_rows(text, delimiter, name), layout, name, delimiter)
    if decoded.guessed:
        table.notices.append(
            f"The file is not valid Unicode, so its encoding was guessed to be {decoded.encoding}. "
            "If a label looks wrong, state the encoding or save the file as UTF-8."
        )
    return table
