"""A vaccination campaign and a way of counting it, both checked."""

import math
import reprlib
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from vebias.core import checks
from vebias.core.arrays import Floats

CASE_RULES = ("miscategorise", "exclude", "exclude-both")
RULES = (*CASE_RULES, "person-time")
DENOMINATORS = ("unadjusted", "adjusted", "person-time")
ACCOUNTINGS = ("conserving", "spreadsheet")
MAX_WEEKS = 100_000
MAX_POPULATION = 1e12


@dataclass(frozen=True, kw_only=True, eq=False)
class Campaign:
    """What happens to people, however it is counted. Each array has a value a week."""

    doses: Floats
    never_dosed: Floats
    window: int
    booster_interval: int | None
    risk_unvaccinated: Floats
    risk_in_window: Floats
    risk_after_window: Floats


@dataclass(frozen=True, kw_only=True)
class Counting:
    """Where the window's cases go, and where its people go."""

    cases: str
    denominators: str
    accounting: str


def _weekly(name: str, values: ArrayLike, high: float) -> Floats:
    """Require a list of numbers from 0 to `high`, and name the first week that is not one."""
    array = values if isinstance(values, np.ndarray) else np.asarray(values, dtype=object)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a list with a number a week; got {reprlib.repr(values)}")
    if array.size > MAX_WEEKS:
        raise ValueError(f"{name} covers {array.size:,} weeks; the limit is {MAX_WEEKS:,}")
    if array.dtype.kind in "iuf":
        array = array.astype(np.float64)
    numeric = array.dtype == np.float64 or set(map(type, array)) <= {int, float}
    with np.errstate(invalid="ignore"):
        valid = numeric and ((array >= 0) & (array <= high)).all()
    if not valid:
        for week, value in enumerate(array.tolist(), start=1):
            if high == 1:
                checks.probability(f"{name} in week {week}", value)
            else:
                checks.number(f"{name} in week {week}", value, 0, high)
    return array.astype(np.float64)


def _risk(name: str, risk: ArrayLike, weeks: int) -> Floats:
    if isinstance(risk, Real | str | None):
        return np.full(weeks, checks.probability(name, risk))
    weekly = _weekly(name, risk, 1)
    if weekly.size != weeks:
        raise ValueError(
            f"{name} must be one number, or one for each of the {weeks:,} weeks; "
            f"got {weekly.size:,}"
        )
    return weekly


def _never_dosed(doses: Floats, population: float) -> Floats:
    remaining: Floats = population - np.cumsum(doses)
    # Doses given as shares of the population rarely add up to it exactly.
    slack = np.finfo(float).eps * np.count_nonzero(doses) * population
    if remaining[-1] < -slack:
        raise ValueError(
            f"there are more doses than people: first doses add up to {math.fsum(doses):,.15g}, "
            f"and pass the population of {population:,.15g} "
            f"in week {np.argmax(remaining < -slack) + 1}"
        )
    remaining[remaining < slack] = 0
    return remaining


def checked_campaign(
    doses: ArrayLike,
    *,
    population: float,
    window: int,
    risk_unvaccinated: ArrayLike,
    risk_in_window: ArrayLike,
    risk_after_window: ArrayLike,
    booster_interval: int | None = None,
    weeks: int | None = None,
) -> Campaign:
    """Check the arguments of `simulate` that describe the campaign.

    Parameters
    ----------
    doses, population, window, booster_interval, weeks
        As for `simulate`.
    risk_unvaccinated, risk_in_window, risk_after_window : array_like
        As for `simulate`.

    Returns
    -------
    Campaign
        With a value a week for the doses and each risk.
    """
    population = checks.number("population", population, 0, MAX_POPULATION, open_low=True)
    given = _weekly("doses", doses, MAX_POPULATION)
    weeks = given.size if weeks is None else checks.whole("weeks", weeks, 1, MAX_WEEKS)
    if weeks < given.size:
        raise ValueError(f"weeks must be at least the {given.size:,} that doses lists; got {weeks}")
    window = checks.whole("window", window, 0, MAX_WEEKS)
    if window > weeks:
        raise ValueError(
            f"window is longer than the study: it must be at most {weeks:,} (it is in weeks, "
            f"not days); got {window:,}"
        )
    if booster_interval is not None:
        booster_interval = checks.whole("booster_interval", booster_interval, 1, MAX_WEEKS)
    padded = np.zeros(weeks)
    padded[: given.size] = given
    return Campaign(
        doses=padded,
        never_dosed=_never_dosed(padded, population),
        window=window,
        booster_interval=booster_interval,
        risk_unvaccinated=_risk("risk_unvaccinated", risk_unvaccinated, weeks),
        risk_in_window=_risk("risk_in_window", risk_in_window, weeks),
        risk_after_window=_risk("risk_after_window", risk_after_window, weeks),
    )


def checked_counting(rule: str, denominators: str | None, accounting: str) -> Counting:
    """Check the arguments of `simulate` that describe the counting.

    Parameters
    ----------
    rule, denominators, accounting
        As for `simulate`.

    Returns
    -------
    Counting
        A rule for cases and one for denominators, with "person-time" spelt out as both.
    """
    checks.choice("rule", rule, RULES)
    checks.choice("accounting", accounting, ACCOUNTINGS)
    if denominators is not None:
        checks.choice("denominators", denominators, DENOMINATORS)
    if rule in CASE_RULES:
        return Counting(
            cases=rule, denominators=denominators or "unadjusted", accounting=accounting
        )
    if denominators not in (None, "person-time"):
        raise ValueError(
            f"rule 'person-time' sets its own denominators; for {denominators!r} denominators, "
            f"rule must be one of {', '.join(CASE_RULES)}"
        )
    return Counting(cases="exclude", denominators="person-time", accounting=accounting)
