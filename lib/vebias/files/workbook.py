"""The cells of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

__all__ = ["open_sheets", "sheet_rows"]

MAX_UNPACKED_BYTES = 250_000_000
# Merged cells are known only to a full load, which is slow on large sheets.
_FULL_LOAD_BYTES = 2_000_000
_TITLE_ROWS = 100
_CHUNK = 1 << 22


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not needed
            yield
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ValueError(
            f"{name} is not a workbook that can be read ({type(error).__name__}); "
            "save it as .xlsx or CSV"
        ) from None


def _filled_rows(archive: zipfile.ZipFile, member: str) -> int:
    """Count, without parsing, the rows that end in a cell with a value."""
    with archive.open(member) as sheet:
        return sum(chunk.count(b"</c></row>") for chunk in iter(lambda: sheet.read(_CHUNK), b""))


def open_sheets(data: bytes, name: str, max_rows: int) -> dict[str, Any]:
    """Open a workbook's visible worksheets.

    Parameters
    ----------
    data : bytes
        The file's content.
    name : str
        What errors call the file.
    max_rows : int
        A workbook with a longer sheet is refused before it is parsed.

    Returns
    -------
    dict
        Sheets for `sheet_rows`, by title.
    """
    from openpyxl import load_workbook

    with _explained(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        sheets = [member for member in archive.namelist() if "worksheets/" in member]
        too_large = size > MAX_UNPACKED_BYTES or any(
            _filled_rows(archive, member) > max_rows + _TITLE_ROWS for member in sheets
        )
    if too_large:
        raise ValueError(
            f"{name} is past the limit of {max_rows:,} rows, "
            f"or of {MAX_UNPACKED_BYTES // 10**6} MB unpacked"
        )
    with _explained(name):
        book = load_workbook(
            io.BytesIO(data), read_only=size > _FULL_LOAD_BYTES, data_only=True, keep_links=False
        )
    return {sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"}


def _spread_merged_cells(sheet: Any) -> None:
    """Give a value that is merged down a column to each of its rows."""
    for block in list(sheet.merged_cells.ranges):
        if block.min_col == block.max_col:
            value = sheet.cell(block.min_row, block.min_col).value
            sheet.unmerge_cells(block.coord)
            for row, column in block.cells:
                sheet.cell(row, column, value)


def sheet_rows(sheet: Any, name: str) -> Iterator[tuple[int, list[object]]]:
    """Read a sheet. A formula gives the value that was saved with it.

    Parameters
    ----------
    sheet : worksheet
        From `open_sheets`.
    name : str
        What errors call the file.

    Yields
    ------
    tuple
        A row's number and its cells, with ``""`` for an empty one.
    """
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # some programs record too small a size
    else:
        _spread_merged_cells(sheet)
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    while True:
        with _explained(name):
            number, cells = next(rows, (0, ()))
        if not number:
            return
        yield number, ["" if cell is None else cell for cell in cells]
