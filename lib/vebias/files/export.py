"""CSV in which text stays text when a spreadsheet opens it."""

import pandas as pd

__all__ = ["csv_text"]

_FORMULA_STARTS = ("=", "+", "-", "@")


def _defused(cell: object) -> object:
    if not isinstance(cell, str) or not cell.lstrip().startswith(_FORMULA_STARTS):
        return cell
    try:
        float(cell.removesuffix("%"))
    except ValueError:
        return f"'{cell}"
    return cell


def csv_text(frame: pd.DataFrame) -> str:
    """Write a table as CSV at full precision, without its index.

    Parameters
    ----------
    frame : DataFrame
        The table. Text that a spreadsheet would run as a formula gains a leading apostrophe.

    Returns
    -------
    str
        The file's content.
    """
    safe = frame.rename(columns=_defused)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_defused))
    return str(safe.to_csv(index=False, lineterminator="\n"))
