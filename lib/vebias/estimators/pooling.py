"""Mantel-Haenszel pooling of strata, with a test that they share one ratio.

Throughout, x1 of n1 are the exposed cases and their total, and x0 of n0 the unexposed ones.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from vebias.core import checks
from vebias.core.arrays import Floats

__all__ = ["PooledRatio", "pool_strata"]


@dataclass(frozen=True, kw_only=True)
class PooledRatio:
    """A common ratio.

    Attributes
    ----------
    ratio, low, high : float
        All NaN if no stratum is informative.
    chi_squared, p_value : float
        The test of homogeneity; NaN if there is nothing to test.
    degrees_of_freedom : int
        One fewer than the strata that bear on homogeneity.
    """

    ratio: float
    low: float
    high: float
    chi_squared: float = math.nan
    degrees_of_freedom: int = 0
    p_value: float = math.nan


def _sums(measure: str, x1: Floats, n1: Floats, x0: Floats, n0: Floats) -> tuple[float, ...]:
    """Give R and S, whose ratio is the estimate, and W, where W / RS is its log's variance."""
    n = n1 + n0
    if measure != "odds":
        spread = n1 * n0 * (x1 + x0) / n**2
        if measure == "risk":
            spread = (n1 * x1 * (n0 - x0) + n0 * x0 * (n1 - x1)) / n**2
        return (x1 * n0 / n).sum(), (x0 * n1 / n).sum(), spread.sum()
    r, s = x1 * (n0 - x0) / n, x0 * (n1 - x1) / n
    p = (x1 + n0 - x0) / n
    q, r_sum, s_sum = 1 - p, r.sum(), s.sum()
    if r_sum * s_sum == 0:
        return r_sum, s_sum, ((q + 1 / n) * r + (p + 1 / n) * s).sum()  # Sato's
    ratio = r_sum / s_sum
    return r_sum, s_sum, (p * r / ratio + p * s + q * r + q * s * ratio).sum() / 2


def _scores(
    measure: str, ratio: float, x1: Floats, n1: Floats, x0: Floats, n0: Floats
) -> tuple[Floats, Floats]:
    """Give each stratum's score for the log ratio, and its variance, with its own risk fitted."""
    cases = x1 + x0
    if measure == "rate":
        share = ratio * n1 / (ratio * n1 + n0)
        return x1 - cases * share, cases * share * (1 - share)
    if measure == "odds":
        linear = n0 - cases + ratio * (n1 + cases)
        root = np.sqrt(linear**2 - 4 * (ratio - 1) * ratio * n1 * cases)
        a = 2 * ratio * n1 * cases / (linear + root)
        return x1 - a, 1 / (1 / a + 1 / (n1 - a) + 1 / (cases - a) + 1 / (n0 - cases + a))
    linear = ratio * (n1 + x0) + n0 + x1
    root = np.sqrt(np.maximum(0, linear**2 - 4 * ratio * (n1 + n0) * cases))
    risk0 = 2 * cases / (linear + root)
    risk1 = ratio * risk0
    variance = 1 / ((1 - risk1) / (n1 * risk1) + (1 - risk0) / (n0 * risk0))
    return variance * (x1 / n1 - ratio * x0 / n0) / risk1, variance


def pool_strata(
    x1: Floats, n1: Floats, x0: Floats, n0: Floats, *, measure: str, level: float
) -> PooledRatio:
    """Pool strata by Mantel and Haenszel's weights.

    The interval is normal on the log scale, with the variance of Robins, Breslow and Greenland for
    odds, and of Greenland and Robins for risks and rates. If the estimate is 0 or infinite, its
    one finite limit solves (R - ratio S)**2 = z**2 ratio W instead, as in Sato's interval.

    Homogeneity is tested by the strata's scores at the pooled ratio, with Tarone's adjustment. For
    odds this is the Breslow-Day test. It needs no correction for empty cells.

    Parameters
    ----------
    x1, n1, x0, n0 : ndarray
        An element a stratum. A total is cases plus controls, people, or person-time.
    measure : {"odds", "risk", "rate"}
        The kind of ratio.
    level : float
        The confidence level.

    Returns
    -------
    PooledRatio
        The estimate, interval and test.
    """
    checks.choice("measure", measure, ("odds", "risk", "rate"))
    z = float(-special.ndtri((1 - checks.level(level)) / 2))
    informative = (n1 > 0) & (n0 > 0) & (x1 + x0 > 0)
    if measure == "odds":
        informative &= x1 + x0 < n1 + n0
    strata = [np.asarray(column, dtype=float)[informative] for column in (x1, n1, x0, n0)]
    r, s, w = map(float, _sums(measure, *strata))
    if w == 0:
        return PooledRatio(ratio=r / s if s else math.nan, low=math.nan, high=math.nan)
    if r == 0:
        return PooledRatio(ratio=0.0, low=0.0, high=z**2 * w / s**2)
    if s == 0:
        return PooledRatio(ratio=math.inf, low=r**2 / (z**2 * w), high=math.inf)

    ratio, factor = r / s, math.exp(min(700, z * math.sqrt(w / (r * s))))
    with np.errstate(divide="ignore", invalid="ignore"):
        score, variance = _scores(measure, ratio, *strata)
    usable = np.isfinite(variance) & (variance > 0)
    score, variance = score[usable], variance[usable]
    if score.size < 2:
        return PooledRatio(ratio=ratio, low=ratio / factor, high=ratio * factor)
    statistic = max(0.0, float((score**2 / variance).sum() - score.sum() ** 2 / variance.sum()))
    return PooledRatio(
        ratio=ratio,
        low=ratio / factor,
        high=ratio * factor,
        chi_squared=statistic,
        degrees_of_freedom=score.size - 1,
        p_value=float(special.chdtrc(score.size - 1, statistic)),
    )
