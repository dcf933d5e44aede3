"""The ten study designs, and the step from their counts to VE that every engine shares."""

import math

import pandas as pd

from vebias.core.arrays import Floats
from vebias.core.jit import kernel
from vebias.estimators.cox import fit_cox
from vebias.estimators.negative_binomial import fit_negative_binomial, mean_rate_ratio
from vebias.estimators.odds import fit_odds
from vebias.estimators.ratio import UNVACCINATED, VACCINATED

__all__ = ["DESIGNS", "as_series", "calendar_cohorts", "count_ve", "cox_ve", "odds_ve"]

DESIGNS = (
    "logistic_true",
    "cox_true",
    "persondays_true",
    "population_true",
    "logistic_observed",
    "cox_observed",
    "persondays_observed",
    "population_observed",
    "tnd_first",
    "tnd_multiple",
)
# Where a kernel writes each: a cohort's position is its outcome's plus its analysis's.
TRUE, OBSERVED, TND_FIRST, TND_MULTIPLE = 0, 4, 8, 9
LOGISTIC, COX, PERSONDAYS, POPULATION = range(4)


@kernel
def _ve(ratio: float) -> float:
    """Apply equation 12. A ratio of 0 is a VE of 1, but an infinite ratio is no estimate."""
    return 1 - ratio if ratio < math.inf else math.nan


@kernel
def odds_ve(cases: Floats, unvaccinated_controls: float, vaccinated_controls: float) -> float:
    """Estimate VE from the odds ratio of daily cases against controls."""
    unvaccinated = vaccinated = 0.0
    for day in range(cases.shape[1]):
        unvaccinated += cases[UNVACCINATED, day]
        vaccinated += cases[VACCINATED, day]
    return _ve(fit_odds(vaccinated, vaccinated_controls, unvaccinated, unvaccinated_controls))


@kernel
def cox_ve(cases: Floats, at_risk: Floats) -> float:
    """Estimate VE from the hazard ratio."""
    return _ve(fit_cox(cases, at_risk))


@kernel
def count_ve(cases: Floats, offset: Floats, infinite_dispersion: bool) -> float:
    """Estimate VE from the negative binomial rate ratio, or from its limit."""
    if infinite_dispersion:
        return _ve(mean_rate_ratio(cases, offset))
    _, rates = fit_negative_binomial(cases, offset)
    return _ve(rates[VACCINATED] / rates[UNVACCINATED])


@kernel
def calendar_cohorts(
    cases: Floats, at_risk: Floats, everyone: Floats, infinite_dispersion: bool, out: Floats
) -> None:
    """Write the four cohort designs' VE for one outcome, as we read the paper's Table 2."""
    out[LOGISTIC] = odds_ve(
        cases,
        at_risk[UNVACCINATED, -1] - cases[UNVACCINATED, -1],
        at_risk[VACCINATED, -1] - cases[VACCINATED, -1],
    )
    out[COX] = cox_ve(cases, at_risk)
    out[PERSONDAYS] = count_ve(cases, at_risk, infinite_dispersion)
    out[POPULATION] = count_ve(cases, everyone, infinite_dispersion)


def as_series(estimates: Floats) -> pd.Series:
    """Label one estimate a design.

    Parameters
    ----------
    estimates : ndarray
        In the order of `DESIGNS`.

    Returns
    -------
    Series
        VE by design. If any is NaN, ``attrs["reason"]`` says why.
    """
    series = pd.Series(estimates, index=pd.Index(DESIGNS, name="design"), name="ve")
    if series.hasnans:
        series.attrs["reason"] = (
            f"No finite estimate exists for {', '.join(series.index[series.isna()])}: the design "
            "sees no unvaccinated case, or nobody to compare the cases with."
        )
    return series
