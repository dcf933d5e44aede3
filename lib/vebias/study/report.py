"""The counts and estimates that open the chapter's report."""

import pandas as pd

from vebias.pages import Note, Table
from vebias.study.counts import example
from vebias.study.estimates import CORRECTED, POOLED, estimate_checked
from vebias.study.forest import forest
from vebias.study.lenses.subjects import Blocks, subjects
from vebias.study.parameters import Parameters

__all__ = ["counts", "estimates"]

_SHOWN_ROWS = 100
_FORMATS = dict.fromkeys(["estimate", "lower", "upper"], ",.1%")


def counts(yours: Parameters) -> Blocks:
    """Show the table as it was read, and whatever the reader left out or assumed.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list
        The table, with the file's notices or the example's sources.
    """
    frame, notices = yours.table
    frame = frame.dropna(axis="columns", how="all")
    numeric = frame.select_dtypes("number").columns
    table = Table(
        frame.astype(object).where(frame.notna(), None).rename(columns=_spaced),
        name="counts",
        caption="The counts, as they were read.",
        formats=dict.fromkeys(map(_spaced, numeric), ",.15g"),
        max_rows=_SHOWN_ROWS,
    )
    if yours.data is not None:
        return [*(Note(notice, warning=True) for notice in notices), table]
    caution = Note(
        "No file was given, so this is the example table. The estimates below are crude ones that "
        "ignore any matching or adjustment, and the lenses' assumptions were not drawn from these "
        "studies. It shows the method, and is no finding about any vaccine or study."
    )
    sources = Table(
        example()[["label", "source"]], name="sources", caption="The example's sources."
    )
    return [caution, table, sources]


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _table(results: pd.DataFrame, name: str, caption: str, *, folded: bool = False) -> Table:
    columns = ["label", "estimand", "method", *_FORMATS, *["note"] * any(results["note"])]
    return Table(
        results[columns],
        name=name,
        caption=caption,
        formats=_FORMATS,
        folded=folded,
        max_rows=None if folded else _SHOWN_ROWS,
    )


def estimates(yours: Parameters) -> Blocks:
    """Give the forest plot, every row's estimate, and the other intervals of the rows in focus.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list
        The chart and the tables, in the page's order.
    """
    results, rows, level = yours.results, subjects(yours), f"{100 * yours.level:g}%"
    series = {"As counted": [(row.estimate, row.lower, row.upper) for row in rows]}
    corrected = results[results["method"] == CORRECTED]
    blocks: Blocks = []
    if len(corrected):
        values = corrected.loc[yours.focused.index, list(_FORMATS)]
        series["Corrected for test error"] = values.to_numpy().tolist()
        blocks.append(
            Note(
                f"The corrected rows assume a sensitivity of {yours.sensitivity:g} and a "
                f"specificity of {yours.specificity:g}, known exactly and equal in both groups. "
                "The lenses start from the uncorrected estimates."
            )
        )
    if len(yours.focused) < len(yours.table.frame):
        blocks.append(
            Note(
                f"The plot and the lenses cover {len(yours.focused)} of the "
                f"{len(yours.table.frame):,} rows; the parameter focus picks others by label. "
                "Every row's estimate is in tables/estimates.csv.",
                warning=True,
            )
        )
    labels = [row.label for row in rows]
    caption = f"Crude estimates with {level} confidence intervals."
    blocks.append(forest(labels, series, name="forest", caption=caption))
    pooled = results["method"] == POOLED
    blocks.append(_table(results[~pooled], "estimates", f"VE with its default {level} interval."))
    if yours.pool:
        blocks.append(_table(results[pooled], "pooled", "All the rows, pooled."))
    others = estimate_checked(yours.focused, method="all", level=yours.level)
    return [
        *blocks,
        _table(others, "all-methods", "The other methods, for the rows in the plot.", folded=True),
    ]
