"""The odds ratio of a two-by-two table."""

from vebias.core import checks
from vebias.core.jit import kernel
from vebias.estimators.ratio import Ratio, why_not_finite

__all__ = ["fit_odds", "odds_ratio"]


@kernel
def fit_odds(
    cases_vaccinated: float,
    controls_vaccinated: float,
    cases_unvaccinated: float,
    controls_unvaccinated: float,
) -> float:
    """Give the cross-product ratio: 0, infinite or NaN if a cell is empty."""
    return (cases_vaccinated * controls_unvaccinated) / (cases_unvaccinated * controls_vaccinated)


def odds_ratio(
    *,
    cases_vaccinated: float,
    controls_vaccinated: float,
    cases_unvaccinated: float,
    controls_unvaccinated: float,
) -> Ratio:
    """Estimate the odds ratio, as a logistic regression on vaccination does.

    Parameters
    ----------
    cases_vaccinated, controls_vaccinated, cases_unvaccinated, controls_unvaccinated : float
        The four cells. Nothing is added to an empty one.

    Returns
    -------
    Ratio
        The odds of being a case if vaccinated, over the odds if not.

    Examples
    --------
    >>> odds_ratio(
    ...     cases_vaccinated=10,
    ...     controls_vaccinated=80,
    ...     cases_unvaccinated=30,
    ...     controls_unvaccinated=60,
    ... ).estimate
    0.25
    """
    ratio = fit_odds(
        checks.number("cases_vaccinated", cases_vaccinated, 0, 1e15),
        checks.number("controls_vaccinated", controls_vaccinated, 0, 1e15),
        checks.number("cases_unvaccinated", cases_unvaccinated, 0, 1e15),
        checks.number("controls_unvaccinated", controls_unvaccinated, 0, 1e15),
    )
    return Ratio(estimate=ratio, reason=why_not_finite(ratio))
