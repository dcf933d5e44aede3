"""One set of the model's parameters (the paper's Table 1)."""

from dataclasses import dataclass, fields

from vebias.core import checks

__all__ = ["FIELDS", "MAX_PERSON_DAYS", "Setting", "as_row", "check_setting", "checked_field"]

MAX_PEOPLE = 10**7
MAX_DAYS = 3650
MAX_PERSON_DAYS = 10**9


def checked_field(name: str, value: object) -> float:
    """Check one field of a `Setting`, whatever the others are.

    Parameters
    ----------
    name : str
        The field.
    value : object
        Its value.

    Returns
    -------
    int or float
        The value, as a plain number.
    """
    match name:
        case "n":
            return checks.whole(name, value, 1, MAX_PEOPLE)
        case "days":
            return checks.whole(name, value, 1, MAX_DAYS)
        case "testing_ratio" | "risk_ratio":
            return abs(checks.number(name, value, 0, open_low=name == "risk_ratio"))
        case "test_willing" | "daily_testing":
            return abs(checks.probability(name, value))  # abs makes -0.0 the same setting as 0.0
        case _:
            return checks.probability(name, value, open_low=True, open_high=name == "mean_ve")


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A population, its rollout, its testing and its vaccine. The defaults are Scenario C.

    Attributes
    ----------
    n : int
        People (N), up to 10 million.
    days : int
        Days of follow-up (T), up to 3,650; ``n * days`` may be up to a billion.
    vax_willing : float
        The share who are willing to be vaccinated (Theta_v).
    daily_uptake : float
        The daily chance that a willing person is vaccinated (p_v); 1 is static coverage.
    test_willing : float
        The share who are willing to be tested (Theta_tau).
    daily_testing : float
        The daily chance that a test-willing, vax-willing person is tested (p_tau).
    testing_ratio : float
        That chance for the vax-unwilling, relative to the vax-willing (k_tau).
    attack_rate : float
        The daily risk of infection if vax-willing but unvaccinated (alpha_b).
    risk_ratio : float
        That risk for the vax-unwilling, relative to the vax-willing (k_alpha).
    mean_ve : float
        The mean of individual VE (mu_VE), above 0 and below 1.

    Examples
    --------
    >>> Setting(days=60).days
    60
    """

    n: int = 1000
    days: int = 40
    vax_willing: float = 0.5
    daily_uptake: float = 0.3
    test_willing: float = 0.75
    daily_testing: float = 0.75
    testing_ratio: float = 1.0
    attack_rate: float = 0.025
    risk_ratio: float = 1.0
    mean_ve: float = 0.7

    def __post_init__(self) -> None:
        for name in FIELDS:
            object.__setattr__(self, name, checked_field(name, getattr(self, name)))
        if self.daily_testing * self.testing_ratio > 1:
            raise ValueError(
                "daily_testing * testing_ratio (p_tau * k_tau) is a daily chance of a test and "
                f"must be at most 1; got {self.daily_testing!r} * {self.testing_ratio!r}"
            )
        if self.attack_rate * self.risk_ratio > 1:
            raise ValueError(
                "attack_rate * risk_ratio (alpha_b * k_alpha) is a daily risk of infection and "
                f"must be at most 1; got {self.attack_rate!r} * {self.risk_ratio!r}"
            )
        if self.n * self.days > MAX_PERSON_DAYS:
            raise ValueError(
                f"n * days must be at most {MAX_PERSON_DAYS:,}; got {self.n:,} * {self.days:,}"
            )


FIELDS = tuple(field.name for field in fields(Setting))


def check_setting(setting: object) -> None:
    """Require a `Setting`.

    Parameters
    ----------
    setting : object
        What the caller passed.
    """
    if not isinstance(setting, Setting):
        raise ValueError(f"setting must be a rollout.Setting; got a {type(setting).__name__}")


def as_row(setting: Setting) -> tuple[float, ...]:
    """Give a setting as kernels take it.

    Parameters
    ----------
    setting : Setting
        The setting.

    Returns
    -------
    tuple of float
        In the order of `FIELDS`.
    """
    check_setting(setting)
    return tuple(float(getattr(setting, name)) for name in FIELDS)
