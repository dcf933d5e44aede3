"""What the estimators share: their result, and the layout of their counts.

A kernel takes arrays with a row a status and a column a day. Where the likelihood has no maximum
it returns the ratio that the likelihood rises towards, 0 or infinity; where it is flat, NaN.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vebias.core.arrays import Floats

__all__ = ["UNVACCINATED", "VACCINATED", "Ratio", "by_status", "why_not_finite"]

UNVACCINATED = 0
VACCINATED = 1

_LARGEST_VALUE = 1e15


@dataclass(frozen=True, kw_only=True)
class Ratio:
    """A ratio of the vaccinated to the unvaccinated.

    Attributes
    ----------
    estimate : float
        The exponential of the regression coefficient. It is 0, infinite or NaN when the
        coefficient has no finite estimate.
    reason : str
        Why the coefficient has no finite estimate; empty when it has one.
    """

    estimate: float
    reason: str = ""

    @property
    def finite(self) -> bool:
        """Whether the regression coefficient has a finite estimate."""
        return not self.reason


def why_not_finite(ratio: float) -> str:
    """Explain a kernel's result.

    Parameters
    ----------
    ratio : float
        What the kernel returned.

    Returns
    -------
    str
        Empty if the ratio has a finite logarithm.
    """
    if math.isnan(ratio):
        return "the data hold no comparison of the two groups, so every ratio fits equally well"
    if ratio == 0:
        return "the groups are separated: the likelihood keeps rising as the ratio falls to 0"
    if math.isinf(ratio):
        return "the groups are separated: the likelihood keeps rising as the ratio grows"
    return ""


def by_status(**columns: ArrayLike) -> tuple[Floats, Floats]:
    """Check four daily series and lay them out for a kernel.

    Parameters
    ----------
    **columns : array_like
        By argument name: the cases and denominators of the vaccinated, then of the unvaccinated.

    Returns
    -------
    cases, denominators : ndarray
        Each with a row a status.
    """
    series = []
    for name, values in columns.items():
        try:
            array = np.asarray(values, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{name} must be a sequence of numbers") from None
        if array.ndim != 1 or not array.size:
            raise ValueError(f"{name} must be a sequence of numbers, one a day")
        if (wrong := array[~((array >= 0) & (array <= _LARGEST_VALUE))]).size:
            raise ValueError(f"{name} must hold numbers from 0 to 1e15; got {wrong[0]:g}")
        series.append(array)
    if len({array.size for array in series}) > 1:
        sizes = ", ".join(f"{name} has {a.size}" for name, a in zip(columns, series, strict=True))
        raise ValueError(f"every series must have the same length; {sizes}")
    return np.stack([series[2], series[0]]), np.stack([series[3], series[1]])
