"""Risk and odds ratios corrected for a test of known sensitivity and specificity."""

from typing import NamedTuple

import numpy as np
from scipy import special

from vebias.core import checks
from vebias.core.arrays import Bools, Floats

__all__ = ["CorrectedRatio", "check_accuracy", "corrected_ratio"]


class CorrectedRatio(NamedTuple):
    """Ratios and limits, an element a table.

    ``clipped`` marks a table in which a group's share of positives is beyond what the test can
    give, and ``contradicted`` one in which that share's whole interval is. The latter are NaN.
    """

    ratio: Floats
    low: Floats
    high: Floats
    clipped: Bools
    contradicted: Bools


def check_accuracy(sensitivity: object, specificity: object) -> tuple[float, float]:
    """Require a test that is better than chance.

    Parameters
    ----------
    sensitivity, specificity : object
        The values to check.

    Returns
    -------
    tuple of float
        The two values.
    """
    found = checks.probability("sensitivity", sensitivity)
    cleared = checks.probability("specificity", specificity)
    if found + cleared <= 1:
        raise ValueError(
            "sensitivity and specificity must add up to more than 1, or the test is no better "
            f"than chance; got {found:g} and {cleared:g}"
        )
    return found, cleared


def _wilson(cases: Floats, total: Floats, z: float) -> Floats:
    """Give rows of shares, lower limits and upper limits."""
    margin = z * np.sqrt(cases * (total - cases) / total + z**2 / 4)
    low, high = ((cases + z**2 / 2 + sign * margin) / (total + z**2) for sign in (-1, 1))
    return np.array([cases / total, np.where(cases > 0, low, 0), np.where(cases < total, high, 1)])


def _lower_limit(top: Floats, bottom: Floats) -> Floats:
    """Solve t - L b = sqrt((t - low)**2 + L**2 (high - b)**2) for L."""
    (t, low, _), (b, _, high) = top, bottom
    constant = low * (2 * t - low)
    limit = constant / (t * b + np.sqrt((t * b) ** 2 + constant * high * (high - 2 * b)))
    limit = np.where(np.isinf(t), low / high, limit)
    return np.where((low == 0) | np.isinf(high), 0.0, limit)


def corrected_ratio(
    x1: Floats,
    n1: Floats,
    x0: Floats,
    n0: Floats,
    *,
    odds: bool,
    sensitivity: float,
    specificity: float,
    level: float,
) -> CorrectedRatio:
    """Correct each group's share of positives by Rogan and Gladen's formula, and take the ratio.

    Each group's Wilson limits go through the same formula, and are combined by the method of
    variance estimates recovery (MOVER) for a ratio. The test's accuracy is taken as known, and as
    the same in both groups.

    Parameters
    ----------
    x1, n1, x0, n0 : ndarray
        Positives and people tested, exposed and then unexposed. Totals are above 0.
    odds : bool
        Whether to compare odds instead of risks.
    sensitivity, specificity : float
        The test's accuracy.
    level : float
        The confidence level.

    Returns
    -------
    CorrectedRatio
        The exposed over the unexposed.
    """
    sensitivity, specificity = check_accuracy(sensitivity, specificity)
    z = float(-special.ndtri((1 - checks.level(level)) / 2))
    shares = np.array([_wilson(x1, n1, z), _wilson(x0, n0, z)])
    # Rounded, so that 1 positive in 100 is exactly what a specificity of 0.99 gives.
    false_positive = round(1 - specificity, 15)
    risks = (shares - false_positive) / (sensitivity - false_positive)
    clipped = ((risks[:, 0] < 0) | (risks[:, 0] > 1)).any(axis=0)
    contradicted = ((risks[:, 2] <= 0) | (risks[:, 1] >= 1)).any(axis=0)
    risks = np.clip(risks, 0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        top, bottom = risks / (1 - risks) if odds else risks
        found = top[0] / bottom[0], _lower_limit(top, bottom), 1 / _lower_limit(bottom, top)
    ratio, low, high = (np.where(contradicted, np.nan, values) for values in found)
    return CorrectedRatio(ratio, low, high, np.asarray(clipped), np.asarray(contradicted))
