"""What an imperfect test does to counts, and to efficacy."""

import math

from vebias.core import checks

__all__ = ["observed_efficacy", "positive_fraction", "predictive_values", "prevalence_threshold"]


def positive_fraction(prevalence: float, *, sensitivity: float, specificity: float) -> float:
    """Give the share of people who test positive (T in Memari's equation 3).

    Parameters
    ----------
    prevalence : float
        The share who have the disease (pi).
    sensitivity, specificity : float
        The test's accuracy (Se, Sp).

    Returns
    -------
    float
        True and false positives together.
    """
    prevalence = checks.probability("prevalence", prevalence)
    true_positive = checks.probability("sensitivity", sensitivity) * prevalence
    return true_positive + (1 - checks.probability("specificity", specificity)) * (1 - prevalence)


def predictive_values(
    prevalence: float, *, sensitivity: float, specificity: float
) -> tuple[float, float]:
    """Give the chances that a positive result, and a negative one, is right.

    Parameters
    ----------
    prevalence : float
        The share who have the disease.
    sensitivity, specificity : float
        The test's accuracy. Both results must be possible.

    Returns
    -------
    positive, negative : float
        The predictive values.
    """
    positive = positive_fraction(prevalence, sensitivity=sensitivity, specificity=specificity)
    if not 0 < positive < 1:
        raise ValueError("everyone gets the same result, so a predictive value is undefined")
    return sensitivity * prevalence / positive, specificity * (1 - prevalence) / (1 - positive)


def prevalence_threshold(*, sensitivity: float, specificity: float) -> float:
    """Find the prevalence below which the positive predictive value falls faster than it does.

    This is where the curve's slope is 1, the vertical line of Memari's Figure 4.

    Parameters
    ----------
    sensitivity, specificity : float
        The test's accuracy.

    Returns
    -------
    float
        The threshold.
    """
    true_root = math.sqrt(checks.probability("sensitivity", sensitivity, open_low=True))
    false_root = math.sqrt(1 - checks.probability("specificity", specificity))
    return false_root / (true_root + false_root)


def observed_efficacy(
    ve: float, risk_control: float, *, sensitivity: float, specificity: float
) -> float:
    """Give the VE that a very large trial reports when the same test errs in both arms.

    Parameters
    ----------
    ve : float
        The true efficacy.
    risk_control : float
        The true risk in the control arm.
    sensitivity, specificity : float
        Of the whole case definition, per participant over the whole follow-up.

    Returns
    -------
    float
        One minus the ratio of the arms' positive fractions.

    Examples
    --------
    >>> from vebias import trials
    >>> round(trials.observed_efficacy(0.7, 0.01, sensitivity=0.8, specificity=1), 3)
    0.7
    >>> round(trials.observed_efficacy(0.7, 0.01, sensitivity=1, specificity=0.99), 3)
    0.348
    """
    risk_control = checks.probability("risk_control", risk_control, open_low=True)
    risk_vaccine = min(1.0, (1 - checks.number("ve", ve, 1 - 1 / risk_control, 1)) * risk_control)
    checks.probability("sensitivity", sensitivity, open_low=True)
    vaccine, control = (
        positive_fraction(risk, sensitivity=sensitivity, specificity=specificity)
        for risk in (risk_vaccine, risk_control)
    )
    return 1 - vaccine / control
