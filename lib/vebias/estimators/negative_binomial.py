"""Negative binomial (NB2) regression of counts on one binary exposure, with an offset.

A count has mean ``rate * offset`` and variance ``mean + dispersion * mean**2``. At any dispersion
each status's best rate is the root of a convex function, which leaves a search in one dimension.
That profile likelihood can have several peaks, one of them at dispersion 0 (the Poisson model), so
the search scans the whole range in which a peak can lie and keeps the highest.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vebias.core.arrays import Floats
from vebias.core.jit import kernel, kernel_with
from vebias.estimators.ratio import UNVACCINATED, VACCINATED, Ratio, by_status, why_not_finite

__all__ = ["RateRatio", "fit_negative_binomial", "mean_rate_ratio", "rate_ratio"]

MAX_COUNT = 10**7

_SCAN_START = 0.3  # dispersion times the largest count: below this the score is nearly straight
_SCAN_FACTOR = 3.0
_MAX_STEPS = 200
_LAST_RATE_STEP = 1e-3  # Newton's error is about the square of its last step
_DISPERSION_TOLERANCE = 1e-6

# Lets the compiler add several days at once. Infinities and NaN keep their meaning.
_summing_kernel = kernel_with(fastmath={"reassoc", "contract"})


@_summing_kernel
def _fit_rate(
    cases: Floats, offset: Floats, status: int, dispersion: float, rate: float
) -> tuple[float, float]:
    """Give a status's best rate, starting from `rate`, and the sum of log(1 + dispersion mean)."""
    for _ in range(_MAX_STEPS):
        score = information = weighted_means = 0.0
        product = 1.0  # one logarithm of a product, in place of one a day
        for day in range(cases.shape[1]):
            count, mean = cases[status, day], rate * offset[status, day]
            inflation = 1 + dispersion * mean
            weight = 1 / inflation
            score += (count - mean) * weight
            information += mean * (1 + dispersion * count) * weight * weight
            weighted_means += mean * weight
            product *= inflation
        step = score / information
        if abs(step) < _LAST_RATE_STEP:
            break
        rate *= max(1 + step, 0.1)
    log_sum = math.log(product)
    if product == math.inf:
        log_sum = 0.0
        for day in range(cases.shape[1]):
            log_sum += math.log1p(dispersion * rate * offset[status, day])
    return rate * (1 + step), log_sum + step * dispersion * weighted_means


@_summing_kernel
def _profile_score(
    cases: Floats, offset: Floats, exceeding: Floats, dispersion: float, rates: tuple[float, float]
) -> tuple[float, tuple[float, float]]:
    """Give the profile log-likelihood's slope at a dispersion above 0, and the rates there."""
    unvaccinated, log_sum = _fit_rate(cases, offset, UNVACCINATED, dispersion, rates[0])
    vaccinated, other_log_sum = _fit_rate(cases, offset, VACCINATED, dispersion, rates[1])
    digammas = 0.0
    for count in range(exceeding.size):
        digammas += exceeding[count] / (1 + dispersion * count)
    slope = ((log_sum + other_log_sum) / dispersion - digammas) / dispersion
    return slope, (unvaccinated, vaccinated)


@kernel
def _log_likelihood(
    cases: Floats, offset: Floats, exceeding: Floats, dispersion: float, rates: tuple[float, float]
) -> float:
    total = 0.0
    for count in range(exceeding.size):
        total += exceeding[count] * math.log((1 + dispersion * count) / (1 + count))
    for status in range(2):
        for day in range(cases.shape[1]):
            observed, mean = cases[status, day], rates[status] * offset[status, day]
            inflation = math.log1p(dispersion * mean)
            total -= inflation / dispersion if dispersion > 0 else mean
            if observed > 0:
                total += observed * (math.log(mean) - inflation)
    return total


@kernel
def _count_exceeding(cases: Floats) -> Floats:
    """Give the number of counts above 0, above 1, and so on."""
    exceeding = np.zeros(int(cases.max()))
    for observed in cases.flat:
        if observed > 0:
            exceeding[int(observed) - 1] += 1
    for count in range(exceeding.size - 2, -1, -1):
        exceeding[count] += exceeding[count + 1]
    return exceeding


@kernel
def _climb(
    cases: Floats,
    offset: Floats,
    exceeding: Floats,
    older: tuple[float, float],
    newer: tuple[float, float],
    rates: tuple[float, float],
) -> tuple[float, tuple[float, float]]:
    """Find the peak between two (dispersion, slope) points, by Anderson and Björck's method."""
    (far, far_slope), (near, near_slope) = older, newer
    for _ in range(_MAX_STEPS):
        trial = near - near_slope * (near - far) / (near_slope - far_slope)
        tolerance = _DISPERSION_TOLERANCE * (near + 1 / exceeding.size)
        if abs(trial - near) < tolerance:
            break
        trial = max(trial, tolerance / 2)
        slope, rates = _profile_score(cases, offset, exceeding, trial, rates)
        if (slope > 0) == (near_slope > 0):
            shrink = 1 - slope / near_slope
            far_slope *= shrink if shrink > 0 else 0.5
        else:
            far, far_slope = near, near_slope
        near, near_slope = trial, slope
    return near, rates


@kernel
def _poisson(cases: Floats, offset: Floats, status: int) -> tuple[float, float, float]:
    """Give a status's Poisson rate, its part of the slope there, and a bound on its total mean."""
    total_cases = total_offset = highest_rate = slope = 0.0
    for day in range(cases.shape[1]):
        total_cases += cases[status, day]
        total_offset += offset[status, day]
        if cases[status, day] > highest_rate * offset[status, day]:
            highest_rate = cases[status, day] / offset[status, day]
    rate = total_cases / total_offset
    for day in range(cases.shape[1]):
        slope += (cases[status, day] - rate * offset[status, day]) ** 2
    return rate, (slope - total_cases) / 2, highest_rate * total_offset


@kernel
def fit_negative_binomial(cases: Floats, offset: Floats) -> tuple[float, tuple[float, float]]:
    """Maximise the likelihood; give the dispersion and the rates by status.

    A day with no offset must have no cases, and is ignored.
    """
    unvaccinated, slope, bound = _poisson(cases, offset, UNVACCINATED)
    vaccinated, other_slope, other_bound = _poisson(cases, offset, VACCINATED)
    rates = best_rates = (unvaccinated, vaccinated)
    if not (unvaccinated > 0 and vaccinated > 0):
        return math.nan, rates
    exceeding = _count_exceeding(cases)
    highest_mean = (bound + other_bound) / cases.size
    low, low_slope = 0.0, slope + other_slope
    best = 0.0 if low_slope <= 0 else math.nan
    high = _SCAN_START / exceeding.size
    for _ in range(_MAX_STEPS):
        slope, rates = _profile_score(cases, offset, exceeding, high, rates)
        if low_slope > 0 >= slope:
            peak, peak_rates = _climb(
                cases, offset, exceeding, (low, low_slope), (high, slope), rates
            )
            if math.isnan(best) or (
                _log_likelihood(cases, offset, exceeding, peak, peak_rates)
                > _log_likelihood(cases, offset, exceeding, best, best_rates)
            ):
                best, best_rates = peak, peak_rates
        # By Jensen's inequality the slope is negative from here on.
        if slope <= 0 and cases.size * math.log(1 + high * highest_mean) < high * exceeding[0]:
            break
        low, low_slope, high = high, slope, high * _SCAN_FACTOR
    return best, best_rates


@kernel
def mean_rate_ratio(cases: Floats, offset: Floats) -> float:
    """Give the rate ratio's limit at infinite dispersion: each rate is a mean of daily rates."""
    unvaccinated = vaccinated = unvaccinated_days = vaccinated_days = 0.0
    for day in range(cases.shape[1]):
        if offset[UNVACCINATED, day] > 0:
            unvaccinated += cases[UNVACCINATED, day] / offset[UNVACCINATED, day]
            unvaccinated_days += 1
        if offset[VACCINATED, day] > 0:
            vaccinated += cases[VACCINATED, day] / offset[VACCINATED, day]
            vaccinated_days += 1
    return (vaccinated / vaccinated_days) / (unvaccinated / unvaccinated_days)


@dataclass(frozen=True, kw_only=True)
class RateRatio(Ratio):
    """A `Ratio` from a negative binomial regression.

    Attributes
    ----------
    dispersion : float
        The variance is ``mean + dispersion * mean**2``; 0 is the Poisson model. NaN if the ratio
        has no finite estimate.
    log_likelihood : float
        At the maximum. NaN if the ratio has no finite estimate.
    """

    dispersion: float
    log_likelihood: float


def rate_ratio(
    *,
    cases_vaccinated: ArrayLike,
    offset_vaccinated: ArrayLike,
    cases_unvaccinated: ArrayLike,
    offset_unvaccinated: ArrayLike,
) -> RateRatio:
    """Estimate the rate ratio by negative binomial (NB2) regression with an offset.

    Parameters
    ----------
    cases_vaccinated, cases_unvaccinated : array_like
        The cases on each day: whole numbers up to 10 million.
    offset_vaccinated, offset_unvaccinated : array_like
        The people or person-time behind each count, not their logarithm. A day with none is left
        out.

    Returns
    -------
    RateRatio
        The rate if vaccinated over the rate if not, at the likelihood's highest point.

    Examples
    --------
    >>> fit = rate_ratio(
    ...     cases_vaccinated=[2, 3, 1],
    ...     offset_vaccinated=[100, 100, 100],
    ...     cases_unvaccinated=[8, 9, 7],
    ...     offset_unvaccinated=[100, 100, 100],
    ... )
    >>> round(fit.estimate, 3), fit.dispersion
    (0.25, 0.0)
    """
    cases, offset = by_status(
        cases_vaccinated=cases_vaccinated,
        offset_vaccinated=offset_vaccinated,
        cases_unvaccinated=cases_unvaccinated,
        offset_unvaccinated=offset_unvaccinated,
    )
    if (wrong := cases[(cases % 1 > 0) | (cases > MAX_COUNT)]).size:
        raise ValueError(f"cases must be whole numbers up to {MAX_COUNT:,}; got {wrong[0]:g}")
    if cases[offset == 0].any():
        raise ValueError("a day with cases must have an offset above 0")
    dispersion, rates = fit_negative_binomial(cases, offset)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = float(np.divide(rates[VACCINATED], rates[UNVACCINATED]))
    return RateRatio(
        estimate=ratio,
        reason=why_not_finite(ratio),
        dispersion=dispersion,
        log_likelihood=_log_likelihood(cases, offset, _count_exceeding(cases), dispersion, rates),
    )
