"""Sewell (2023): what the counts say about VE once the untested are included."""

import math
import warnings

import pandas as pd

from vebias import selection
from vebias.core.progress import progress_bar
from vebias.pages import Note, Table
from vebias.selection.counts import MAX_COUNT
from vebias.study.designs import DESIGNS
from vebias.study.lenses.subjects import Blocks, Subject, sift
from vebias.study.parameters import Parameters

__all__ = ["self_selection"]

_VE_COLUMNS = ["VE", "Lower", "Upper"]


def _coarse(ve: float) -> str:
    """Show no more digits than a sample gives, but keep 99.7% apart from 100%."""
    return f"{ve:.1%}" if ve > 0.995 else f"{ve:,.0%}" if ve > -math.inf else "-∞"


def _obstacle(subject: Subject) -> str:
    if subject.design not in ("test-negative", "cohort"):
        return "the model is of a population in which people choose whether to be tested"
    if subject.counts is None:
        return "the model takes one population's counts, not a pooled estimate"
    if subject.untested is None:
        return "untested_vaccinated and untested_unvaccinated are not given"
    if max(*subject.counts, *subject.untested) > MAX_COUNT:
        return f"the model takes counts of up to {MAX_COUNT:,}"
    if min(subject.counts[1::2]) == 0:
        return "nobody in one group was tested"
    return ""


def _counts(subject: Subject) -> selection.Counts:
    assert subject.counts is not None and subject.untested is not None
    vaccinated, unvaccinated = (
        selection.Group(positive=int(cases), negative=int(total - cases), untested=untested)
        for cases, total, untested in zip(
            subject.counts[0::2], subject.counts[1::2], subject.untested, strict=True
        )
    )
    return selection.Counts(vaccinated=vaccinated, unvaccinated=unvaccinated)


def _lines(subject: Subject, yours: Parameters) -> list[list[object]]:
    counts, limit = _counts(subject), yours.max_selection_ratio
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", selection.ConvergenceWarning)  # it goes in the table
        fit = selection.posterior(counts, prior=yours.selection_prior, seed=yours.seed)
    lines = [
        [
            f"The tested alone ({DESIGNS[subject.design].estimand})",
            subject.estimate,
            subject.lower,
            subject.upper,
            "",
        ]
    ]
    for name, found in {
        "Posterior": fit.interval(yours.level),
        f"Posterior, selection within {limit:g}-fold": fit.interval(
            yours.level, max_selection_ratio=limit
        ),
    }.items():
        values = [found.ve_median, found.ve_lower, found.ve_upper]
        if not fit.converged:
            values = [math.nan] * 3
        lines.append([name, *values, fit.warning or found.reason])
    bounds = selection.bounds(counts)
    lines.append(["Bounds with no prior", None, bounds.ve_lower, bounds.ve_upper, ""])
    return [[subject.label, *line] for line in lines]


def self_selection(yours: Parameters) -> Blocks:
    """Give the posterior and the prior-free bounds of each row that counts its untested.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list
        The assumptions, a table, and a note on any row left out.
    """
    rows, refusals = sift(yours, _obstacle)
    if not rows:
        return refusals
    lines = []
    with progress_bar("Sampling", len(rows), unit="row") as bar:
        for row in rows:
            lines += _lines(row, yours)
            bar.update()
    frame = pd.DataFrame(lines, columns=["Label", "Analysis", *_VE_COLUMNS, "Note"], dtype=object)
    assumed = Note(
        "Assumed: the totals count the tested only, and the untested are the rest of the "
        "population; the test is perfect; and the chance of being tested may depend on infection, "
        f"on vaccination and on a hidden subgroup. The prior is {yours.selection_prior} "
        f"(selection_prior), and the seed is {yours.seed}."
    )
    table = Table(
        frame if any(frame["Note"]) else frame.drop(columns="Note"),
        name="selection",
        caption=f"VE in the whole population, as 1 - RR: posterior medians with "
        f"{100 * yours.level:g}% credible intervals, below the row's own estimate. Posterior "
        "limits carry simulation error, most of all those far below 0.",
        formats=dict.fromkeys(_VE_COLUMNS, _coarse),
    )
    return [assumed, table, *refusals]
