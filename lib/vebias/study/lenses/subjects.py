"""The rows that a lens looks at, and the account of those it cannot."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from vebias.pages import Chart, Note, Table
from vebias.study.counts import COUNTS
from vebias.study.estimates import CORRECTED
from vebias.study.output import one_line
from vebias.study.parameters import Parameters

__all__ = ["Blocks", "Subject", "assumptions", "needs_estimate", "sift", "subjects"]

Blocks: TypeAlias = list[Note | Table | Chart]


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A row, or the pooled rows, with the default estimate before any correction.

    Attributes
    ----------
    counts : tuple, optional
        In the order of `COUNTS`; None for the pooled rows.
    untested : tuple, optional
        The vaccinated and the unvaccinated, if given.
    """

    label: str
    design: str
    estimate: float
    lower: float
    upper: float
    counts: tuple[float, ...] | None = None
    untested: tuple[int, int] | None = None


def subjects(yours: Parameters) -> list[Subject]:
    """List the rows in focus, and then the pooled estimate if there is one.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list of Subject
        Each with its estimate as counted, uncorrected for test error.
    """
    results = yours.results[yours.results["method"] != CORRECTED]
    names = ["label", "design", "estimate", "lower", "upper"]
    found = []
    for index, row in yours.focused.iterrows():
        untested = None
        if not math.isnan(row["untested_vaccinated"]):
            untested = int(row["untested_vaccinated"]), int(row["untested_unvaccinated"])
        found.append(
            Subject(**results.loc[index, names], counts=tuple(row[COUNTS]), untested=untested)
        )
    if yours.pool:
        found.append(Subject(**results.iloc[-1][names]))
    return found


def needs_estimate(subject: Subject) -> str:
    """Give the obstacle for a lens that works back from an estimate; empty if there is none.

    Parameters
    ----------
    subject : Subject
        A row, or the pooled estimate.

    Returns
    -------
    str
        The reason, in words.
    """
    return "" if math.isfinite(subject.estimate) else "there is no finite estimate to start from"


def sift(yours: Parameters, obstacle: Callable[[Subject], str]) -> tuple[list[Subject], Blocks]:
    """Split the rows into those that a lens applies to, and a note for each reason it does not.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.
    obstacle : callable
        Gives the reason that the lens does not apply to a row, or an empty string.

    Returns
    -------
    tuple
        The rows, and the notes.
    """
    applicable = []
    labels_by_reason: dict[str, list[str]] = {}
    for subject in subjects(yours):
        if reason := obstacle(subject):
            labels_by_reason.setdefault(reason, []).append(one_line(subject.label, 60))
        else:
            applicable.append(subject)
    return applicable, [
        Note(f"This lens does not apply to {'; '.join(labels)}: {reason}.")
        for reason, labels in labels_by_reason.items()
    ]


def assumptions(rows: Iterable[tuple[str, str, str]], *, name: str, caption: str) -> Table:
    """Tabulate each assumption's meaning, its value, and the name that changes it.

    Parameters
    ----------
    rows : iterable of tuple of str
        A meaning, a value and a name each.
    name, caption : str
        As for `Table`.

    Returns
    -------
    Table
        A row an assumption.
    """
    frame = pd.DataFrame(rows, columns=["Assumption", "Value", "Name"])
    return Table(frame, name=name, caption=caption)
