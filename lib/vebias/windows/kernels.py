"""The compiled model: cohorts by time since dose, their cases, and the count made of them."""

import numpy as np

from vebias.core.arrays import Floats
from vebias.core.jit import kernel

# Positions in campaign.CASE_RULES and campaign.DENOMINATORS.
MISCATEGORISE, EXCLUDE, EXCLUDE_BOTH = range(3)
UNADJUSTED, ADJUSTED, PERSON_TIME = range(3)

COLUMNS = (
    "doses",
    "people_unvaccinated",
    "people_in_window",
    "people_after_window",
    "true_cases_unvaccinated",
    "true_cases_in_window",
    "true_cases_after_window",
    "cases_vaccinated",
    "cases_unvaccinated",
    "cases_uncounted",
    "denominator_vaccinated",
    "denominator_unvaccinated",
    "rate_vaccinated",
    "rate_unvaccinated",
    "reported_ve",
    "cumulative_ve",
    "stratified_ve",
    "true_ve",
    "true_cumulative_ve",
    "true_ve_after_window",
)
_WIDTH = len(COLUMNS)


@kernel
def _ratio(top: float, bottom: float) -> float:
    ratio = top / bottom
    return ratio if np.isfinite(ratio) else np.nan


@kernel
def cohorts(doses: Floats, window: int, interval: int) -> tuple[Floats, Floats, Floats]:
    """Count those in the window's first week, anywhere in the window, and past it.

    A booster returns a cohort to where it stood `interval` weeks before, so each count is that
    of the people on their first dose plus the whole count of one interval ago.
    """
    weeks = doses.size
    window = min(window, interval)
    dosed_by = np.zeros(weeks + 1)
    first, inside, after = np.zeros(weeks), np.zeros(weeks), np.zeros(weeks)
    for t in range(weeks):
        dosed_by[t + 1] = dosed_by[t] + doses[t]
        past_window = dosed_by[max(t + 1 - window, 0)]
        first[t] = doses[t] if window else 0.0
        inside[t] = dosed_by[t + 1] - past_window
        after[t] = past_window - dosed_by[max(t + 1 - interval, 0)]
        if t >= interval:
            first[t] += first[t - interval]
            inside[t] += inside[t - interval]
            after[t] += after[t - interval]
    return first, inside, after


@kernel
def count(
    doses: Floats,
    never_dosed: Floats,
    movable: Floats,
    inside: Floats,
    after: Floats,
    risk_u: Floats,
    risk_in: Floats,
    risk_after: Floats,
    rule: int,
    denominators: int,
) -> Floats:
    """Give an array for each of `COLUMNS`. Only `movable` people's cases can be moved."""
    table = np.empty((_WIDTH, doses.size))
    removed_v = change_u = 0.0
    sum_cases_v = sum_cases_u = sum_time_v = sum_time_u = 0.0
    weighted_v = weighted_u = observed = expected = 0.0
    for t in range(doses.size):
        dosed = inside[t] + after[t]
        people_u = dosed if rule == EXCLUDE_BOTH else never_dosed[t]
        true_u = people_u * risk_u[t]
        true_in = inside[t] * risk_in[t]
        cases_v = after[t] * risk_after[t]

        # at_risk_u is the people whose cases are counted as unvaccinated.
        at_risk_u, cases_u, uncounted = people_u, true_u, true_in
        if rule == MISCATEGORISE:
            at_risk_u += movable[t]
            cases_u += movable[t] * risk_in[t]
            uncounted = max(inside[t] - movable[t], 0.0) * risk_in[t]
        elif rule == EXCLUDE_BOTH:
            at_risk_u = after[t]
            cases_u = after[t] * risk_u[t]
            uncounted += inside[t] * risk_u[t]

        time_v, time_u = dosed, people_u
        if denominators == ADJUSTED:
            removed_v += true_in
            change_u += cases_u - true_u
            time_v = dosed - removed_v if removed_v <= dosed else np.nan
            time_u = people_u + change_u if -change_u <= people_u else np.nan
        elif denominators == PERSON_TIME:
            time_v, time_u = after[t], at_risk_u
        rate_v, rate_u = _ratio(cases_v, time_v), _ratio(cases_u, time_u)

        sum_cases_v += cases_v
        sum_cases_u += cases_u
        sum_time_v += time_v
        sum_time_u += time_u
        if time_v != 0 and time_u != 0:
            weighted_v += cases_v * time_u / (time_v + time_u)
            weighted_u += cases_u * time_v / (time_v + time_u)
        observed += true_in + cases_v
        expected += dosed * risk_u[t]

        row = (
            doses[t],
            people_u,
            inside[t],
            after[t],
            true_u,
            true_in,
            cases_v,
            cases_v,
            cases_u,
            uncounted,
            time_v,
            time_u,
            rate_v,
            rate_u,
            1 - _ratio(rate_v, rate_u),
            1 - _ratio(_ratio(sum_cases_v, sum_time_v), _ratio(sum_cases_u, sum_time_u)),
            1 - _ratio(weighted_v, weighted_u),
            1 - _ratio(true_in + cases_v, dosed * risk_u[t]),
            1 - _ratio(observed, expected),
            1 - _ratio(cases_v, after[t] * risk_u[t]),
        )
        for column in range(_WIDTH):
            table[column, t] = row[column]
    return table
