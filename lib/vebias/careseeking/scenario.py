"""The model's parameters, and the sources of bias among them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from itertools import product
from types import MappingProxyType
from typing import Self

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats

DESIGNS = ("test-negative", "case-control")
OUTCOMES = ("symptomatic", "attended")

MAX_RATIO = 1e6
MAX_SAMPLE = 10**9
# A product such as 0.1 * 3 + 0.7 may pass 1 by a rounding error.
CERTAINTY = 1 + 1e-12


@dataclass(frozen=True)
class Source:
    """A source of bias: a ratio that is 1 when the source is absent.

    Attributes
    ----------
    fields : tuple of str
        The fields of `Scenario` that take the ratio's value.
    low, high : float
        The range that Shi et al. explore, used when you give none.
    meaning : str
        What goes wrong.
    """

    fields: tuple[str, ...]
    low: float
    high: float
    meaning: str


SOURCES: Mapping[str, Source] = MappingProxyType(
    {
        "A": Source(
            ("vaccine_rr_other",), 0.5, 2.0, "Vaccination changes the risk of other illness"
        ),
        "B1": Source(("healthy_rr_other",), 0.5, 1.0, "Health changes the risk of other illness"),
        "B2": Source(("healthy_rr_flu",), 0.5, 1.0, "Health changes the risk of flu"),
        "BS": Source(
            ("healthy_rr_other", "healthy_rr_flu"), 0.5, 1.0, "Health changes both risks alike"
        ),
        "C": Source(("vaccine_care_ratio",), 0.5, 1.0, "Vaccination changes care seeking for flu"),
        "D": Source(
            ("healthy_care_ratio",), 0.5, 2.0, "Health changes care seeking for either illness"
        ),
    }
)

_SOURCE_FIELDS = frozenset(name for source in SOURCES.values() for name in source.fields)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A population, a vaccine and a test. The defaults are the paper's baseline, with no source.

    "Flu" is the illness that the vaccine targets, and "other" any illness that looks like it. Risks
    and care seeking are those of a frail, unvaccinated person; the ratios scale them for the rest.

    Attributes
    ----------
    healthy_share : float
        The share who are healthy rather than frail (pi).
    uptake_frail, uptake_healthy : float
        The probability of being vaccinated (alpha_0, alpha_1).
    risk_other, risk_flu : float
        The season's risk of each illness (beta_00, gamma_00).
    vaccine_rr_other : float
        Risk of other illness, vaccinated over unvaccinated (rho_beta): source A.
    vaccine_rr_flu : float
        Risk of flu, vaccinated over unvaccinated (rho_gamma): 1 minus the true VE against illness.
    healthy_rr_other, healthy_rr_flu : float
        Risk of each illness, healthy over frail (eta_beta, eta_gamma): sources B1 and B2.
    care_other, care_flu : float
        The probability of seeking care when ill (delta_SN, delta_SF).
    healthy_care_ratio : float
        Care seeking for either illness, healthy over frail (lambda): source D.
    vaccine_care_ratio : float
        Care seeking for flu, vaccinated over unvaccinated (psi_F): source C.
    sensitivity, specificity : float
        Of the test for flu (tau_2 and 1 - tau_1). The paper fixes both at 1.

    Raises
    ------
    ValueError
        If any group's probability of illness or of seeking care is not between 0 and 1.

    Examples
    --------
    >>> Scenario(care_flu=0.6, healthy_care_ratio=2)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ValueError: ... care_flu (0.6) * healthy_care_ratio (2) = 1.2; it must be at most 1
    """

    healthy_share: float = 0.7
    uptake_frail: float = 0.6
    uptake_healthy: float = 0.6
    risk_other: float = 0.2
    risk_flu: float = 0.1
    vaccine_rr_other: float = 1.0
    vaccine_rr_flu: float = 0.4
    healthy_rr_other: float = 1.0
    healthy_rr_flu: float = 1.0
    care_other: float = 0.2
    care_flu: float = 0.3
    healthy_care_ratio: float = 1.0
    vaccine_care_ratio: float = 1.0
    sensitivity: float = 1.0
    specificity: float = 1.0

    def __post_init__(self) -> None:
        for name in FIELDS:
            object.__setattr__(self, name, check_field(name, getattr(self, name)))
        if fault := impossibility(vars(self)):
            raise ValueError(fault)

    def without_sources(self) -> Self:
        """Switch off every source of bias.

        Returns
        -------
        Scenario
            The same population, vaccine and test, with the five ratios of `SOURCES` set to 1.
        """
        return replace(self, **dict.fromkeys(_SOURCE_FIELDS, 1.0))


FIELDS = tuple(item.name for item in fields(Scenario))


def check_field(field: str, value: object, label: str | None = None) -> float:
    """Require a value that a field of `Scenario` can take; the error calls it `label`.

    Parameters
    ----------
    field : str
        The field's name.
    value : object
        The value to check.
    label : str, optional
        By default, the field's name.

    Returns
    -------
    float
        The value.
    """
    if field in _SOURCE_FIELDS or field == "vaccine_rr_flu":
        return checks.number(label or field, value, 0, MAX_RATIO)
    return checks.probability(label or field, value)


def impossibility(values: Mapping[str, float]) -> str:
    """Name the fields that take some group's probability above 1; empty if there are none.

    Parameters
    ----------
    values : mapping
        A value for each field of `Scenario`.

    Returns
    -------
    str
        The first such probability, with its formula.
    """
    for vaccinated, healthy in product((False, True), repeat=2):
        other = ["risk_other", *["vaccine_rr_other"] * vaccinated, *["healthy_rr_other"] * healthy]
        flu = ["risk_flu", *["vaccine_rr_flu"] * vaccinated, *["healthy_rr_flu"] * healthy]
        by_health = ["healthy_care_ratio"] * healthy
        care_flu = ["care_flu", *["vaccine_care_ratio"] * vaccinated, *by_health]
        for event, terms in [
            ("falls ill", [other, flu]),
            ("seeks care for other illness", [["care_other", *by_health]]),
            ("seeks care for flu", [care_flu]),
        ]:
            total = sum(math.prod(values[name] for name in term) for term in terms)
            if total > CERTAINTY:
                formula = " + ".join(
                    " * ".join(f"{name} ({values[name]:.12g})" for name in term) for term in terms
                )
                return (
                    f"the probability that a {'healthy' if healthy else 'frail'}, "
                    f"{'' if vaccinated else 'un'}vaccinated person {event} is "
                    f"{formula} = {total:.13g}; it must be at most 1"
                )
    return ""


def as_vector(scenario: Scenario) -> Floats:
    """Lay a scenario out as the kernels take it, in the order of `FIELDS`.

    Parameters
    ----------
    scenario : Scenario
        The scenario.

    Returns
    -------
    ndarray
        A value a field.
    """
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario must be a careseeking.Scenario; got {type(scenario).__name__}")
    return np.array([getattr(scenario, name) for name in FIELDS])


def sample_sizes(n_tested: int, n_cases: int, n_controls: int) -> tuple[int, int, int]:
    """Check the sizes of the two studies.

    Parameters
    ----------
    n_tested : int
        Patients in the test-negative study.
    n_cases, n_controls : int
        People in the traditional case-control study.

    Returns
    -------
    tuple of int
        The three sizes, in that order.
    """
    return (
        checks.whole("n_tested", n_tested, 1, MAX_SAMPLE),
        checks.whole("n_cases", n_cases, 1, MAX_SAMPLE),
        checks.whole("n_controls", n_controls, 1, MAX_SAMPLE),
    )


BASELINE = Scenario()
