"""Run a campaign under one counting rule, or under all of them."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vebias.core.arrays import Floats
from vebias.windows import kernels
from vebias.windows.campaign import (
    CASE_RULES,
    DENOMINATORS,
    Campaign,
    Counting,
    checked_campaign,
    checked_counting,
)

_SUMMARY = ("cumulative_ve", "stratified_ve", "true_cumulative_ve")
_REASONS = pd.Index(
    [
        "",
        "the adjustment has removed more cases than the group has people",
        "nobody is counted as vaccinated",
        "nobody is counted as unvaccinated",
        "no unvaccinated case is counted",
    ]
)


def _run(campaign: Campaign, counting: Counting) -> dict[str, Floats]:
    interval = campaign.booster_interval or campaign.doses.size
    first, inside, after = kernels.cohorts(campaign.doses, campaign.window, interval)
    table = kernels.count(
        campaign.doses,
        campaign.never_dosed,
        first if counting.accounting == "spreadsheet" else inside,
        inside,
        after,
        campaign.risk_unvaccinated,
        campaign.risk_in_window,
        campaign.risk_after_window,
        CASE_RULES.index(counting.cases),
        DENOMINATORS.index(counting.denominators),
    )
    return dict(zip(kernels.COLUMNS, table, strict=True))


def _undefined_reasons(columns: dict[str, Floats]) -> pd.Index:
    vaccinated = columns["denominator_vaccinated"]
    unvaccinated = columns["denominator_unvaccinated"]
    # The first of _REASONS that applies, and the last if none does.
    applies = [
        ~np.isnan(columns["reported_ve"]),
        np.isnan(vaccinated + unvaccinated),
        vaccinated == 0,
        unvaccinated == 0,
    ]
    return _REASONS.take(np.select(applies, range(len(applies)), len(applies)))


def simulate(
    doses: ArrayLike,
    *,
    population: float,
    window: int,
    risk_unvaccinated: ArrayLike,
    risk_in_window: ArrayLike,
    risk_after_window: ArrayLike,
    rule: str = "miscategorise",
    accounting: str = "conserving",
    denominators: str | None = None,
    booster_interval: int | None = None,
    weeks: int | None = None,
) -> pd.DataFrame:
    """Follow a vaccination campaign week by week, and report its effectiveness under a rule.

    Doses are given at the start of a week. As in the paper, infection gives no immunity. Any
    other step, such as a day, serves if every argument uses it.

    Parameters
    ----------
    doses : sequence of float
        First doses given in each week.
    population : float
        Everyone, vaccinated or not (at most 1e12).
    window : int
        Weeks after a dose before a person's cases count as vaccinated (τ); 0 for no window.
    risk_unvaccinated, risk_in_window, risk_after_window : float or sequence of float
        The weekly risk of being a case: one number, or one a week (see `epidemic_curve`).
    rule : {"miscategorise", "exclude", "exclude-both", "person-time"}
        What becomes of cases inside the window. "miscategorise" counts them as unvaccinated, and
        "exclude" drops them. "exclude-both" is a trial: the unvaccinated are a further control
        arm, of the same size and enrolled in step, and both arms drop them. "person-time" is
        short for "exclude" with person-time denominators.
    accounting : {"conserving", "spreadsheet"}
        Under "miscategorise", "conserving" moves all the window's cases, as the paper's text
        says. "spreadsheet" moves those of its first week and loses the rest, as its tables do.
    denominators : {"unadjusted", "adjusted", "person-time"}, optional
        "unadjusted", the paper's choice and the default, divides by everyone ever dosed and
        everyone never dosed. "adjusted", from its supplement, moves or drops the people who have
        been cases inside the window. "person-time" puts all the window's time wherever its cases
        go.
    booster_interval : int, optional
        Weeks between a person's doses. Each booster reopens the window, with `risk_in_window`.
    weeks : int, optional
        The length of the study, if it goes on after `doses` ends (at most `MAX_WEEKS`).

    Returns
    -------
    DataFrame
        A row a week. An effectiveness is a fraction, or NaN where it is undefined.

        - ``week`` (from 1) and ``doses``.
        - ``people_`` and ``true_cases_``, each ending in ``unvaccinated``, ``in_window`` and
          ``after_window``: what happens.
        - ``cases_``, ``denominator_`` and ``rate_``, each ending in ``vaccinated`` and
          ``unvaccinated``, and ``cases_uncounted``: what is reported.
        - ``reported_ve``: one minus the ratio of that week's rates.
        - ``cumulative_ve``: the same from cases and denominators summed up to that week.
        - ``stratified_ve``: the Mantel-Haenszel estimate up to that week, with a stratum a week.
        - ``true_ve`` and ``true_cumulative_ve``: the share of cases prevented among everyone
          dosed, window included, in that week and up to it.
        - ``true_ve_after_window``: the share prevented that week among those past the window.
        - ``undefined_reason``: why ``reported_ve`` is NaN; otherwise empty.

    Examples
    --------
    A placebo looks effective when its early cases are moved and its people are not:

    >>> from vebias import windows
    >>> placebo = dict(population=1000, window=1, risk_unvaccinated=0.01,
    ...                risk_in_window=0.01, risk_after_window=0.01)
    >>> windows.simulate([100, 300, 100, 0], **placebo)["reported_ve"].round(2).tolist()
    [1.0, 0.83, 0.33, 0.0]
    >>> fair = windows.simulate([100, 300, 100, 0], **placebo, rule="person-time")
    >>> fair["reported_ve"].abs().round(2).tolist()
    [nan, 0.0, 0.0, 0.0]
    >>> fair["undefined_reason"][0]
    'nobody is counted as vaccinated'
    """
    counting = checked_counting(rule, denominators, accounting)
    campaign = checked_campaign(
        doses,
        population=population,
        window=window,
        risk_unvaccinated=risk_unvaccinated,
        risk_in_window=risk_in_window,
        risk_after_window=risk_after_window,
        booster_interval=booster_interval,
        weeks=weeks,
    )
    columns = _run(campaign, counting)
    week = np.arange(1, campaign.doses.size + 1)
    return pd.DataFrame(
        {"week": week, **columns, "undefined_reason": _undefined_reasons(columns)}, copy=False
    )


def compare_rules(
    doses: ArrayLike,
    *,
    population: float,
    window: int,
    risk_unvaccinated: ArrayLike,
    risk_in_window: ArrayLike,
    risk_after_window: ArrayLike,
    accounting: str = "conserving",
    booster_interval: int | None = None,
    weeks: int | None = None,
) -> pd.DataFrame:
    """Report one campaign's effectiveness under every pairing of case and denominator rule.

    Parameters
    ----------
    doses, population, window, risk_unvaccinated, risk_in_window, risk_after_window
        As for `simulate`.
    accounting, booster_interval, weeks
        As for `simulate`.

    Returns
    -------
    DataFrame
        A row a pairing: ``rule``, ``denominators``, and the whole study's ``cumulative_ve``,
        ``stratified_ve`` and ``true_cumulative_ve``.

    Examples
    --------
    >>> from vebias import windows
    >>> grid = windows.compare_rules([100, 300, 100, 0], population=1000, window=1,
    ...     risk_unvaccinated=0.01, risk_in_window=0.01, risk_after_window=0.005)
    >>> grid[["rule", "denominators", "cumulative_ve"]].head(3).round(2)
                rule denominators  cumulative_ve
    0  miscategorise   unadjusted           0.72
    1  miscategorise     adjusted           0.72
    2  miscategorise  person-time           0.50
    """
    countings = [checked_counting(*pair, accounting) for pair in product(CASE_RULES, DENOMINATORS)]
    campaign = checked_campaign(
        doses,
        population=population,
        window=window,
        risk_unvaccinated=risk_unvaccinated,
        risk_in_window=risk_in_window,
        risk_after_window=risk_after_window,
        booster_interval=booster_interval,
        weeks=weeks,
    )
    rows = []
    for counting in countings:
        columns = _run(campaign, counting)
        rows.append((counting.cases, counting.denominators, *(columns[c][-1] for c in _SUMMARY)))
    return pd.DataFrame(rows, columns=["rule", "denominators", *_SUMMARY])
