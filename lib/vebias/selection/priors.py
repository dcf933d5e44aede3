"""Independent Beta priors on the model's 13 probabilities, and the four of the paper's Table 5."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Self

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats

__all__ = [
    "PARAMETERS",
    "PRIORS",
    "PRIOR_1",
    "PRIOR_2",
    "PRIOR_3",
    "WIDE_OPEN",
    "Beta",
    "Prior",
    "PriorLike",
    "as_prior",
]

# Below the minimum, a prior puts real weight on odds that a float cannot hold.
MIN_SHAPE = 0.05
MAX_SHAPE = 1e9


@dataclass(frozen=True, kw_only=True)
class Beta:
    """A Beta distribution, uniform by default. Each shape is from 0.05 to a billion.

    Attributes
    ----------
    successes, failures : float
        The shapes, named because the paper lists them in the opposite order to SciPy. The mean
        is ``successes / (successes + failures)``.
    """

    successes: float = 1.0
    failures: float = 1.0

    def __post_init__(self) -> None:
        for name in ("successes", "failures"):
            shape = checks.number(name, getattr(self, name), MIN_SHAPE, MAX_SHAPE)
            object.__setattr__(self, name, shape)

    @classmethod
    def from_mean(cls, mean: float, weight: float) -> Self:
        """Make the distribution with a given mean.

        Parameters
        ----------
        mean : float
            Strictly between 0 and 1.
        weight : float
            The sum of the shapes: the number of people that the knowledge is worth.

        Returns
        -------
        Beta
            The distribution.
        """
        mean = checks.probability("mean", mean, open_low=True, open_high=True)
        weight = checks.number("weight", weight, 0, MAX_SHAPE, open_low=True)
        # Rounded so that a mean of 0.995 and a weight of 200 give exactly one failure.
        successes, failures = (round(share * weight, 9) for share in (mean, 1 - mean))
        if min(successes, failures) < MIN_SHAPE:
            needed = MIN_SHAPE / min(mean, 1 - mean)
            raise ValueError(
                f"a mean of {mean:g} needs a weight of at least {needed:g}; got {weight:g}"
            )
        return cls(successes=successes, failures=failures)

    @property
    def mean(self) -> float:
        """The mean."""
        return self.successes / (self.successes + self.failures)


_UNIFORM = Beta()


@dataclass(frozen=True, kw_only=True)
class Prior:
    """A `Beta` for each field of `Population`; uniform where none is given."""

    subset_share: Beta = _UNIFORM
    uptake_0: Beta = _UNIFORM
    uptake_1: Beta = _UNIFORM
    risk_unvaccinated: Beta = _UNIFORM
    risk_vaccinated: Beta = _UNIFORM
    testing_uninfected_unvaccinated_0: Beta = _UNIFORM
    testing_uninfected_vaccinated_0: Beta = _UNIFORM
    testing_infected_unvaccinated_0: Beta = _UNIFORM
    testing_infected_vaccinated_0: Beta = _UNIFORM
    testing_uninfected_unvaccinated_1: Beta = _UNIFORM
    testing_uninfected_vaccinated_1: Beta = _UNIFORM
    testing_infected_unvaccinated_1: Beta = _UNIFORM
    testing_infected_vaccinated_1: Beta = _UNIFORM

    def __post_init__(self) -> None:
        for item in fields(self):
            if not isinstance(belief := getattr(self, item.name), Beta):
                kind = type(belief).__name__
                raise ValueError(f"{item.name} must be a selection.Beta; got {kind}")


PriorLike = Prior | str | Mapping[str, Beta | Mapping[str, float]]

#: The names of the 13 probabilities, in the order p, r[s], j[v], q[s, l, v].
PARAMETERS = tuple(item.name for item in fields(Prior))


def shapes_of(prior: Prior) -> Floats:
    """List (failures, successes) for each parameter.

    Parameters
    ----------
    prior : Prior
        The prior.

    Returns
    -------
    ndarray
        A row a parameter, in the order of `PARAMETERS`.
    """
    beliefs = [getattr(prior, name) for name in PARAMETERS]
    return np.array([(belief.failures, belief.successes) for belief in beliefs])


def _named_by(key: str) -> list[str]:
    return [name for name in PARAMETERS if f"{name}_".startswith(f"{key}_")]


def _as_beta(key: str, value: object) -> Beta:
    try:
        if isinstance(value, Beta):
            return value
        if isinstance(value, Mapping) and set(value) == {"mean", "weight"}:
            return Beta.from_mean(**value)
        if isinstance(value, Mapping) and set(value) == {"successes", "failures"}:
            return Beta(**value)
    except ValueError as error:
        raise ValueError(f"the prior on {key}: {error}") from None
    raise ValueError(f"the prior on {key} must give mean and weight, or successes and failures")


def as_prior(prior: PriorLike) -> Prior:
    """Make a prior from a name or from numbers.

    Parameters
    ----------
    prior : Prior, str or mapping
        A name in `PRIORS`, or a mapping from parameters to ``{"mean": m, "weight": w}``,
        ``{"successes": a, "failures": b}`` or a `Beta`. The first words of a name, such as
        ``"testing_infected"``, stand for every parameter that begins with them, and a longer
        name overrides a shorter. The rest stay uniform.

    Returns
    -------
    Prior
        The prior.

    Examples
    --------
    >>> from vebias import selection
    >>> selection.as_prior("prior-2").subset_share
    Beta(successes=199.0, failures=1.0)
    >>> prior = selection.as_prior({"testing_infected": {"mean": 0.8, "weight": 50}})
    >>> prior.testing_infected_vaccinated_0.mean, prior.testing_uninfected_vaccinated_0.mean
    (0.8, 0.5)
    """
    if isinstance(prior, Prior):
        return prior
    if not isinstance(prior, Mapping):
        return PRIORS[checks.choice("prior", prior, PRIORS)]
    beliefs = {}
    for key in sorted(prior, key=lambda key: len(str(key))):
        if not (names := _named_by(key)):
            raise ValueError(
                f"the prior has no parameter {key!r}{checks.suggestion(key, PARAMETERS)}; "
                f"use one of {', '.join(PARAMETERS)}, or the first words of one"
            )
        beliefs.update(dict.fromkeys(names, _as_beta(key, prior[key])))
    return Prior(**beliefs)


def _tight(**means: float) -> Prior:
    return as_prior({key: Beta.from_mean(mean, 200) for key, mean in means.items()})


#: Every probability uniform.
WIDE_OPEN = Prior()
#: Two equal subsets: one is vaccinated and tested, the other unvaccinated and 40% tested.
PRIOR_1 = _tight(
    subset_share=0.5,
    uptake_0=0.005,
    uptake_1=0.995,
    **{name: 0.4 if name.endswith("0") else 0.995 for name in _named_by("testing")},
)
#: Nearly everyone in one subset, and otherwise wide open.
PRIOR_2 = _tight(subset_share=0.995)
#: Nearly everyone in one subset, and tested unless neither infected nor vaccinated.
PRIOR_3 = _tight(subset_share=0.995, uptake=0.5, testing=0.995, testing_uninfected_unvaccinated=0.1)

#: The paper's priors by name.
PRIORS: Mapping[str, Prior] = MappingProxyType(
    {"wide-open": WIDE_OPEN, "prior-1": PRIOR_1, "prior-2": PRIOR_2, "prior-3": PRIOR_3}
)
