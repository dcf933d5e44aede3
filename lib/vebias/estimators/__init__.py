"""Compiled estimators that compare the vaccinated with the unvaccinated, from counts alone.

Each gives the maximum-likelihood estimate that a regression on the individual rows would give, and
says when no finite one exists.
"""

from vebias.estimators.cox import hazard_ratio
from vebias.estimators.negative_binomial import RateRatio, rate_ratio
from vebias.estimators.odds import odds_ratio
from vebias.estimators.ratio import Ratio

__all__ = ["RateRatio", "Ratio", "hazard_ratio", "odds_ratio", "rate_ratio"]
