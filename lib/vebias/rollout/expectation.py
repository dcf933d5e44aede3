"""The model as the paper states it, in an infinite population: no simulation.

Every count is replaced by its expected share of the population. The negative binomial designs need
one more step. As the counts grow, any day-to-day change in a rate is read as overdispersion, which
comes to outweigh the Poisson variance; each day then has equal weight, and the fitted rate is the
plain mean of the daily rates. (If the rates do not change, the weights do not matter.)
"""

import numpy as np
import pandas as pd

from vebias.core.arrays import Floats
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads
from vebias.estimators.ratio import UNVACCINATED, VACCINATED
from vebias.rollout.designs import (
    OBSERVED,
    TND_FIRST,
    TND_MULTIPLE,
    TRUE,
    as_series,
    calendar_cohorts,
    odds_ve,
)
from vebias.rollout.grid import Grid, Levels
from vebias.rollout.protection import breakthrough_curves
from vebias.rollout.setting import Setting, check_setting

__all__ = ["expected", "expected_grid"]

_CASES, _AT_RISK, _EVERYONE = range(3)
_NEGLIGIBLE = 1e-250  # smaller shares are taken as 0, before underflow can distort their ratios


@kernel
def _course(
    share: float, uptake: float, risk: float, uninfected: Floats, infected: Floats
) -> Floats:
    """Give a group's cases, those at risk and everyone, by status and day, as shares of all."""
    days = uninfected.size - 1
    course = np.zeros((3, 2, days))
    waiting, susceptible = share, share
    vaccinated = 0.0
    for day in range(days):
        entering = susceptible * uptake
        for since in range(days - day):
            if entering * uninfected[since] < _NEGLIGIBLE:
                break
            course[_AT_RISK, VACCINATED, day + since] += entering * uninfected[since]
            course[_CASES, VACCINATED, day + since] += entering * infected[since]
        vaccinated += waiting * uptake
        waiting *= 1 - uptake
        susceptible *= 1 - uptake
        course[_EVERYONE, VACCINATED, day] = vaccinated
        course[_EVERYONE, UNVACCINATED, day] = waiting
        course[_AT_RISK, UNVACCINATED, day] = susceptible
        course[_CASES, UNVACCINATED, day] = susceptible * risk
        susceptible = susceptible * (1 - risk) if susceptible > _NEGLIGIBLE else 0.0
        waiting = waiting if waiting > _NEGLIGIBLE else 0.0
    return course


@kernel
def _add_detected(course: Floats, detection: float, total: Floats) -> None:
    """Add a group's course as it appears when a share of its infections is detected."""
    for status in range(2):
        for day in range(course.shape[2]):
            at_risk, everyone = course[_AT_RISK, status, day], course[_EVERYONE, status, day]
            total[_CASES, status, day] += detection * course[_CASES, status, day]
            total[_AT_RISK, status, day] += detection * at_risk + (1 - detection) * everyone
            total[_EVERYONE, status, day] += everyone


@kernel
def _negative_tests(course: Floats, testing: float, status: int) -> float:
    """Give a group's negative tests with one status, if all of it were test-willing."""
    total = 0.0
    for day in range(course.shape[2]):
        total += testing * course[_AT_RISK, status, day] - course[_CASES, status, day]
        total += (1 - testing) * course[_EVERYONE, status, day]
    return testing * total


@kernel
def _controls(
    course: Floats, risk: float, testing: float, uninfected: Floats
) -> tuple[float, float]:
    """Give a group's single-test controls by status, if all of it were test-willing."""
    days = course.shape[2]
    missed = 1 - testing
    vaccinated = 0.0
    tested = tested_but_one = 0.0  # the chance of a test in the window, and in a day less
    for window in range(1, days + 1):
        day = days - window
        tested_but_one, tested = tested, testing + missed * tested
        doses = course[_EVERYONE, VACCINATED, day]
        doses -= course[_EVERYONE, VACCINATED, day - 1] if day else 0.0
        if doses > 0:
            escaped = (1 - risk) ** day
            vaccinated += doses * (
                (1 - escaped) * missed * tested
                + escaped * (1 - uninfected[window]) * missed * tested_but_one
                + escaped * uninfected[window] * tested
            )
    escaped = (1 - risk) ** days
    control = (1 - escaped) * missed * tested_but_one + escaped * tested
    return course[_EVERYONE, UNVACCINATED, -1] * control, vaccinated


@kernel
def _expect(
    population: tuple[float, float, float],
    risk: tuple[float, float],
    testing_pairs: Floats,
    curves: tuple[Floats, Floats],
    out: Floats,
) -> None:
    """Write a row of `out` for each pair (daily_testing, testing_ratio)."""
    vax_willing, uptake, test_willing = population
    uninfected, infected = curves
    risks = (risk[0], risk[0] * risk[1])
    courses = (
        _course(vax_willing, uptake, risks[0], uninfected, infected),
        _course(1 - vax_willing, 0.0, risks[1], uninfected, infected),
    )
    truth = np.zeros(courses[0].shape)
    for course in courses:
        _add_detected(course, 1.0, truth)
    calendar_cohorts(truth[_CASES], truth[_AT_RISK], truth[_EVERYONE], True, out[0, TRUE:])
    for pair in range(testing_pairs.shape[0]):
        for design in range(TRUE, OBSERVED):
            out[pair, design] = out[0, design]
        seen, controls, tests = np.zeros(truth.shape), np.zeros(2), np.zeros(2)
        for group, course in enumerate(courses):
            testing = testing_pairs[pair, 0] * (testing_pairs[pair, 1] if group else 1.0)
            _add_detected(course, test_willing * testing, seen)
            for status, share in enumerate(_controls(course, risks[group], testing, uninfected)):
                controls[status] += share
                tests[status] += _negative_tests(course, testing, status)
        cases = seen[_CASES]
        calendar_cohorts(cases, seen[_AT_RISK], seen[_EVERYONE], True, out[pair, OBSERVED:])
        out[pair, TND_FIRST] = odds_ve(cases, controls[UNVACCINATED], controls[VACCINATED])
        out[pair, TND_MULTIPLE] = odds_ve(cases, tests[UNVACCINATED], tests[VACCINATED])


def expected(setting: Setting) -> pd.Series:
    """Give the value that each design's estimate tends to as the population grows.

    Parameters
    ----------
    setting : Setting
        The population; its `n` plays no part.

    Returns
    -------
    Series
        VE by design. Subtract ``setting.mean_ve`` for the bias. It is NaN where a design has
        nothing to compare, as when nobody stays unvaccinated or nobody tests;
        ``attrs["reason"]`` then says so.

    Examples
    --------
    >>> expected(Setting())[["logistic_true", "cox_true"]].round(3).tolist()
    [0.832, 0.706]
    """
    check_setting(setting)
    estimates = np.empty((1, TND_MULTIPLE + 1))
    _expect(
        (setting.vax_willing, setting.daily_uptake, setting.test_willing),
        (setting.attack_rate, setting.risk_ratio),
        np.array([[setting.daily_testing, setting.testing_ratio]]),
        breakthrough_curves(setting.mean_ve, setting.attack_rate, setting.days),
        estimates,
    )
    return as_series(estimates[0])


def expected_grid(levels: Levels | None = None, *, threads: int | None = None) -> pd.DataFrame:
    """Compute `expected` for every possible set of a grid.

    Parameters
    ----------
    levels : mapping, optional
        Values by field of `Setting`, making up to 10 million combinations. Fields that are not
        named keep the values of the paper's Table 1. Impossible sets are left out.
    threads : int, optional
        By default, all cores.

    Returns
    -------
    DataFrame
        A row a set: the fields of `Setting`, then VE in a column a design.

    Examples
    --------
    >>> expected_grid({"days": [20], "mean_ve": [0.7], "vax_willing": [0.5]}).shape
    (7105, 20)
    """
    grid = Grid(levels)

    def run(index: tuple[int, ...]) -> None:
        _, days, population = grid.population(index)
        out = np.empty((len(grid.testing), grid.estimates.shape[-1]))
        for i, (attack_rate, risk_ratio) in enumerate(grid.risks.tolist()):
            for j, mean_ve in enumerate(grid.levels["mean_ve"]):
                curves = breakthrough_curves(mean_ve, attack_rate, days)
                _expect(population, (attack_rate, risk_ratio), grid.testing, curves, out)
                grid.estimates[index][:, i, j] = out

    map_in_threads(run, grid.populations(), threads=threads, description="Computing limits")
    return grid.frame()
