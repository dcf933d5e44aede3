"""Cox regression on one binary exposure, from the risk sets."""

import math

from numpy.typing import ArrayLike

from vebias.core.arrays import Floats
from vebias.core.jit import kernel
from vebias.estimators.ratio import UNVACCINATED, VACCINATED, Ratio, by_status, why_not_finite

__all__ = ["fit_cox", "hazard_ratio"]

_MAX_STEPS = 200
_LAST_STEP = 1e-6  # Newton's error is about the square of its last step


@kernel
def _pulls(cases: Floats, at_risk: Floats, ratio: float) -> tuple[float, float, float]:
    """Give the score's upward and downward parts, and the information, for the log ratio."""
    up = down = information = 0.0
    for day in range(cases.shape[1]):
        vaccinated, unvaccinated = ratio * at_risk[VACCINATED, day], at_risk[UNVACCINATED, day]
        if vaccinated > 0 and unvaccinated > 0:
            share = vaccinated / (vaccinated + unvaccinated)
            rest = unvaccinated / (vaccinated + unvaccinated)
            up += cases[VACCINATED, day] * rest
            down += cases[UNVACCINATED, day] * share
            information += (cases[VACCINATED, day] + cases[UNVACCINATED, day]) * share * rest
    return up, down, information


@kernel
def fit_cox(cases: Floats, at_risk: Floats) -> float:
    """Maximise Breslow's partial likelihood, and give the hazard ratio."""
    up, down, _ = _pulls(cases, at_risk, 1.0)
    ratio = up / down  # Mantel and Haenszel's; it is finite exactly when the maximum is
    if not 0 < ratio < math.inf:
        return ratio
    for _ in range(_MAX_STEPS):
        up, down, information = _pulls(cases, at_risk, ratio)
        # The score is convex in the ratio, so Newton's method cannot overshoot from below.
        step = (up - down) / information
        ratio *= max(1 + step, 0.1)
        if abs(step) < _LAST_STEP:
            return ratio
    return math.nan


def hazard_ratio(
    *,
    cases_vaccinated: ArrayLike,
    at_risk_vaccinated: ArrayLike,
    cases_unvaccinated: ArrayLike,
    at_risk_unvaccinated: ArrayLike,
) -> Ratio:
    """Estimate the hazard ratio by Cox regression, with Breslow's handling of ties.

    The number at risk may rise as well as fall, which allows for late entry (left truncation) and
    for people who change status.

    Parameters
    ----------
    cases_vaccinated, cases_unvaccinated : array_like
        The events at each time.
    at_risk_vaccinated, at_risk_unvaccinated : array_like
        Those at risk at each time, including its cases.

    Returns
    -------
    Ratio
        The hazard if vaccinated, over the hazard if not.

    Examples
    --------
    >>> fit = hazard_ratio(
    ...     cases_vaccinated=[1, 2],
    ...     at_risk_vaccinated=[50, 100],
    ...     cases_unvaccinated=[12, 8],
    ...     at_risk_unvaccinated=[150, 100],
    ... )
    >>> round(fit.estimate, 3)
    0.25
    """
    cases, at_risk = by_status(
        cases_vaccinated=cases_vaccinated,
        at_risk_vaccinated=at_risk_vaccinated,
        cases_unvaccinated=cases_unvaccinated,
        at_risk_unvaccinated=at_risk_unvaccinated,
    )
    if (cases > at_risk).any():
        raise ValueError("the cases at a time cannot outnumber those at risk")
    ratio = fit_cox(cases, at_risk)
    return Ratio(estimate=ratio, reason=why_not_finite(ratio))
