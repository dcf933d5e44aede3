"""The counts of two-arm trials, and their checks."""

from typing import NamedTuple

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats

__all__ = ["MAX_IMBALANCE", "MAX_SIZE", "Arms", "check_arms", "check_balance", "is_balanced"]

MAX_SIZE = 10**12
MAX_IMBALANCE = 1.1
_MIN_PERSON_TIME = 1e-12


class Arms(NamedTuple):
    """Cases and denominators, an element a trial."""

    cases_vaccine: Floats
    n_vaccine: Floats
    cases_control: Floats
    n_control: Floats

    @property
    def ratio(self) -> Floats:
        """The ratio of risks or rates: inf without control cases, NaN without any."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return (self.cases_vaccine / self.n_vaccine) / (self.cases_control / self.n_control)


def check_arms(
    cases_vaccine: object,
    n_vaccine: object,
    cases_control: object,
    n_control: object,
    *,
    person_time: bool = False,
) -> tuple[float, float, float, float]:
    """Check one trial's counts.

    Parameters
    ----------
    cases_vaccine, n_vaccine, cases_control, n_control : object
        The values to check.
    person_time : bool
        Whether n is person-time, which may be fractional and below the number of cases.

    Returns
    -------
    tuple of float
        The four values.
    """

    def check_arm(arm: str, cases: object, size: object) -> tuple[float, float]:
        count = checks.whole(f"cases_{arm}", cases, 0, MAX_SIZE)
        if person_time:
            return count, checks.number(f"n_{arm}", size, _MIN_PERSON_TIME, MAX_SIZE)
        people = checks.whole(f"n_{arm}", size, 1, MAX_SIZE)
        if count > people:
            raise ValueError(f"cases_{arm} must be at most n_{arm} ({people:,}); got {count:,}")
        return count, people

    return (
        *check_arm("vaccine", cases_vaccine, n_vaccine),
        *check_arm("control", cases_control, n_control),
    )


def is_balanced(n_vaccine: float, n_control: float) -> bool:
    """Say whether two arms are near enough in size for Memari's model.

    Parameters
    ----------
    n_vaccine, n_control : float
        People in each arm.

    Returns
    -------
    bool
        True if the larger is at most 10% above the smaller.
    """
    return max(n_vaccine, n_control) <= MAX_IMBALANCE * min(n_vaccine, n_control)


def check_balance(n_vaccine: float, n_control: float) -> None:
    """Refuse arms that Memari's model does not fit.

    Parameters
    ----------
    n_vaccine, n_control : float
        People in each arm.
    """
    if not is_balanced(n_vaccine, n_control):
        raise ValueError(
            f"Memari's model assumes equal arms (within {MAX_IMBALANCE - 1:.0%}), but n_vaccine is "
            f"{n_vaccine:,.0f} and n_control is {n_control:,.0f}; method 'koopman' fits any arms"
        )
