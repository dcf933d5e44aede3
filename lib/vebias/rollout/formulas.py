"""The paper's closed forms: single-period bias (Appendix B), and the number needed to vaccinate."""

from vebias.core import checks
from vebias.rollout.setting import Setting, check_setting

__all__ = ["number_needed_to_vaccinate", "static_risk_bias", "static_testing_bias"]


def number_needed_to_vaccinate(attack_rate: float, ve: float) -> float:
    """Give the vaccinations that prevent one case (equation E.3).

    Its slope against VE (equation E.4) is minus this number over `ve`.

    Parameters
    ----------
    attack_rate : float
        The risk if unvaccinated, over the period of interest; above 0.
    ve : float
        Above 0.

    Returns
    -------
    float
        The number needed to vaccinate.

    Examples
    --------
    >>> round(number_needed_to_vaccinate(0.01, 0.9))
    111
    """
    risk = checks.probability("attack_rate", attack_rate, open_low=True)
    return 1 / risk / checks.probability("ve", ve, open_low=True)


def static_risk_bias(setting: Setting) -> float:
    """Give the single-period bias that comes from the vax-unwilling's different risk.

    This is equation B.5 less equation B.4, which has the opposite sign to equation B.6 as printed.
    As there, the unvaccinated mix the willing and the unwilling in their population shares.

    Parameters
    ----------
    setting : Setting
        Only `vax_willing`, `risk_ratio` and `mean_ve` play a part.

    Returns
    -------
    float
        Estimated less true VE.

    Examples
    --------
    >>> round(static_risk_bias(Setting(risk_ratio=1.5)), 3)
    0.06
    """
    check_setting(setting)
    mixed_risk = setting.vax_willing + (1 - setting.vax_willing) * setting.risk_ratio
    return (1 - setting.mean_ve) * (1 - 1 / mixed_risk)


def static_testing_bias(setting: Setting) -> float:
    """Give the single-period bias that comes from the vax-unwilling's different testing.

    This is equation B.8 less equation B.7, which has the opposite sign to equation B.9 as printed.
    Both equations compare numbers of cases, not risks, so the size of this bias is on the scale of
    VE only when half the population is vaccinated.

    Parameters
    ----------
    setting : Setting
        Only `vax_willing`, `daily_uptake`, `testing_ratio`, `risk_ratio` and `mean_ve` play a part.

    Returns
    -------
    float
        VE from observed cases less VE from all cases; NaN if no unvaccinated case is seen.

    Examples
    --------
    >>> round(static_testing_bias(Setting(daily_uptake=1, testing_ratio=0.5)), 3)
    -0.3
    """
    check_setting(setting)
    vaccinated = setting.vax_willing * setting.daily_uptake * (1 - setting.mean_ve)
    waiting = setting.vax_willing * (1 - setting.daily_uptake)
    unwilling = (1 - setting.vax_willing) * setting.risk_ratio
    seen = waiting + setting.testing_ratio * unwilling
    return vaccinated / (waiting + unwilling) - vaccinated / seen if seen else float("nan")
