"""Memari (2021): how the interval proposed for a rare disease compares with the usual one."""

import pandas as pd

from vebias import trials
from vebias.pages import Note, Table
from vebias.study.lenses.subjects import Blocks, Subject, needs_estimate, sift
from vebias.study.parameters import Parameters
from vebias.trials.arms import MAX_IMBALANCE, is_balanced

__all__ = ["precision"]

_LIMITS = ["Koopman lower", "Koopman upper", "Memari lower", "Memari upper"]


def _obstacle(subject: Subject) -> str:
    if subject.design != "trial" or subject.counts is None:
        return "the model is of one trial, with people as its denominators"
    if not is_balanced(*subject.counts[1::2]):
        return f"the model needs arms within {MAX_IMBALANCE - 1:.0%} of each other in size"
    if subject.estimate < 0:
        return "the model rules out a VE below 0"
    return needs_estimate(subject)


def _row(subject: Subject, level: float) -> list[object]:
    assert subject.counts is not None
    found = trials.efficacy_table(*subject.counts, method="memari", level=level).iloc[0]
    widths = (found["upper"] - found["lower"]) / (subject.upper - subject.lower)
    return [subject.label, subject.lower, subject.upper, found["lower"], found["upper"], widths]


def precision(yours: Parameters) -> Blocks:
    """Set Memari's interval beside the default one, for each trial with equal arms.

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
    table = Table(
        pd.DataFrame(
            [_row(row, yours.level) for row in rows], columns=["Label", *_LIMITS, "Ratio of widths"]
        ),
        name="precision",
        caption=f"The default {100 * yours.level:g}% interval, and Memari's.",
        formats={**dict.fromkeys(_LIMITS, ".1%"), "Ratio of widths": ".1f"},
    )
    assumed = Note(
        "Assumed: equal arms, a perfect test, and a uniform prior on VE from 0 to 100%. Memari's "
        "interval has equal tails, so it never reaches either end, even if the estimate does."
    )
    return [assumed, table, *refusals]
