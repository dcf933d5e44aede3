"""Neil et al. (2024): what an estimate would hide if early cases and their time were mismatched."""

import pandas as pd

from vebias import windows
from vebias.pages import Note, Table
from vebias.study.lenses.subjects import Blocks, Subject, needs_estimate, sift
from vebias.study.parameters import Parameters

__all__ = ["counting_window"]

_IN_A_ROLLOUT = {
    "person-time": "Left out with their time",
    "exclude": "Dropped, time kept",
    "miscategorise": "Moved to unvaccinated, time kept",
}
_IN_A_TRIAL = {"exclude-both": "Dropped from both arms of a trial"}
# Person-time may come from either kind of study.
_RULES = {"trial": _IN_A_TRIAL, "person-time": _IN_A_ROLLOUT | _IN_A_TRIAL}
_VE_COLUMNS = ["Placebo shows", "Implied VE", "Lower", "Upper"]


def _lines(subject: Subject, placebo: dict[str, float]) -> list[list[object]]:
    lines = []
    for rule, meaning in _RULES.get(subject.design, _IN_A_ROLLOUT).items():
        # Only cases after the window count as vaccinated, so a rule multiplies any vaccine's risk
        # ratio by the one that it gives a placebo.
        factor = (1 - placebo[rule]) or float("nan")
        reported = (subject.estimate, subject.lower, subject.upper)
        true = [1 - (1 - ve) / factor for ve in reported]
        lines.append([subject.label, meaning, placebo[rule], *true])
    return lines


def counting_window(yours: Parameters) -> Blocks:
    """Give the true VE after the window that each counting rule would turn into each estimate.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list
        The assumptions, a table, and a note on any row left out.
    """
    rows, refusals = sift(yours, needs_estimate)
    if not rows:
        return refusals
    runs = {
        rule: windows.simulate(**yours.campaign, rule=rule) for rule in _IN_A_ROLLOUT | _IN_A_TRIAL
    }
    placebo = {rule: float(run["cumulative_ve"].iloc[-1]) for rule, run in runs.items()}
    doses = runs["exclude"]["doses"]
    assumed = Note(
        f"Assumed: {doses.sum():,.0f} first doses in a population of {yours.population:,.0f}, over "
        f"a study of {len(doses):,} weeks; a window of {yours.window} weeks, with no protection "
        "inside it; and a steady, low risk. Controls, where there are any, stand for the "
        "person-time and are classed by dose date, with no window unless the time is left out too. "
        "A trial that drops early cases from its vaccine arm alone, and keeps their time, is also "
        "biased; that is not shown here."
    )
    frame = pd.DataFrame(
        [line for row in rows for line in _lines(row, placebo)],
        columns=["Label", "Cases in the window", *_VE_COLUMNS],
    )
    caption = "If a row was counted in this way: what a placebo would show, and the true VE after "
    caption += "the window that would give the row's estimate and limits."
    if frame["Implied VE"].isna().any():
        caption += " It is undefined where nobody passes the window, or nobody is unvaccinated."
    table = Table(frame, name="windows", caption=caption, formats=dict.fromkeys(_VE_COLUMNS, ".1%"))
    return [assumed, table, *refusals]
