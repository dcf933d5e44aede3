"""A simple epidemic wave, for risks that change from week to week."""

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.windows.campaign import MAX_WEEKS


def epidemic_curve(weeks: int, *, peak_week: float, peak_ratio: float, peak_width: float) -> Floats:
    """Give a bell-shaped wave on a baseline of 1, by which to multiply weekly risks.

    Parameters
    ----------
    weeks : int
        The length of the study.
    peak_week : float
        When the wave peaks. The first week is 1, and the peak may lie outside the study.
    peak_ratio : float
        Risk at the peak over risk at the baseline; 1 gives a constant risk.
    peak_width : float
        The bell's standard deviation, in weeks.

    Returns
    -------
    ndarray
        A multiplier a week.

    Examples
    --------
    >>> from vebias import windows
    >>> windows.epidemic_curve(5, peak_week=3, peak_ratio=4, peak_width=1).round(2).tolist()
    [1.41, 2.82, 4.0, 2.82, 1.41]
    """
    weeks = checks.whole("weeks", weeks, 1, MAX_WEEKS)
    peak_week = checks.number("peak_week", peak_week, -MAX_WEEKS, MAX_WEEKS)
    peak_ratio = checks.number("peak_ratio", peak_ratio, 0)
    peak_width = checks.number("peak_width", peak_width, 0.01)
    distance = (np.arange(1, weeks + 1) - peak_week) / peak_width
    curve: Floats = 1 + (peak_ratio - 1) * np.exp(-0.5 * distance**2)
    return curve
