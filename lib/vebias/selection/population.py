"""The generative model of Appendix B.2: subset, then vaccination, infection and testing."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats, Ints
from vebias.selection.counts import MAX_COUNT, Counts, Group
from vebias.selection.priors import PARAMETERS, WIDE_OPEN, PriorLike, as_prior, shapes_of

__all__ = ["Population", "stream"]

# Positions in PARAMETERS. The probability of a test is at TESTING + 4 s + 2 l + v.
SHARE, UPTAKE, RISK, TESTING = 0, 1, 3, 5


def stream(seed: int, *key: int) -> np.random.RandomState:
    """Open a random stream. Its variates, `multinomial` apart, are the same in every NumPy.

    Parameters
    ----------
    seed : int
        From 0 to 2**32 - 1.
    *key : int
        Tells apart the streams of one seed.

    Returns
    -------
    RandomState
        Independent of the streams with other keys.
    """
    sequence = np.random.SeedSequence(checks.seed(seed), spawn_key=key)
    return np.random.RandomState(np.random.PCG64(sequence))


def cell_shares(values: Floats) -> Floats:
    """Turn parameters (last axis) into shares of the population, indexed [..., v, l, tested].

    Parameters
    ----------
    values : ndarray
        In the order of `PARAMETERS`.

    Returns
    -------
    ndarray
        Shares that sum to 1 over the last three axes.
    """

    def both(probability: Floats) -> Floats:
        return np.stack([1 - probability, probability], axis=-1)

    testing = values[..., TESTING:].reshape(*values.shape[:-1], 2, 2, 2)
    subset, uptake = both(values[..., SHARE]), both(values[..., UPTAKE:RISK])
    risk = both(values[..., RISK:TESTING])
    shares: Floats = np.einsum(
        "...s,...sv,...vl,...slvh->...vlh", subset, uptake, risk, both(testing)
    )
    return shares


def observed_shares(values: Floats) -> Floats:
    """Turn parameters into what can be seen, indexed [..., v, (negative, positive, untested)].

    Parameters
    ----------
    values : ndarray
        In the order of `PARAMETERS`.

    Returns
    -------
    ndarray
        Shares that sum to 1 over the last two axes.
    """
    cells = cell_shares(values)
    return np.concatenate([cells[..., 1], cells[..., 0].sum(axis=-1, keepdims=True)], axis=-1)


def true_effects(values: Floats) -> dict[str, Floats]:
    """Find T0, VE and the selection ratio; one that the parameters do not define is NaN.

    Parameters
    ----------
    values : ndarray
        Parameters on the last axis, in the order of `PARAMETERS`.

    Returns
    -------
    dict
        Under "log_odds_ratio", "ve" and "selection_ratio".
    """
    unvaccinated, vaccinated = values[..., RISK], values[..., RISK + 1]
    # The chance of a test given (v, l) does not depend on the risks, which may be 0 or 1.
    even_risks = values.copy()
    even_risks[..., RISK:TESTING] = 0.5
    tested = cell_shares(even_risks)[..., 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        leaning = tested[..., 1] / tested[..., 0]
        odds_ratio = vaccinated * (1 - unvaccinated) / (unvaccinated * (1 - vaccinated))
        return {
            "log_odds_ratio": np.log(odds_ratio),
            "ve": 1 - vaccinated / unvaccinated,
            "selection_ratio": leaning[..., 1] / leaning[..., 0],
        }


def draw_table(random: np.random.RandomState, n: int, shares: Floats) -> Ints:
    """Share `n` people among one population's `observed_shares`.

    Parameters
    ----------
    random : RandomState
        The stream to draw from.
    n : int
        The number of people.
    shares : ndarray
        Two rows of three.

    Returns
    -------
    ndarray
        One multinomial draw, in the shape of `shares`.
    """
    # NumPy's own multinomial gives other draws from version 2.5.
    cells, drawn = shares.ravel().tolist(), []
    for at, share in enumerate(cells[:-1]):
        drawn.append(random.binomial(n, share / math.fsum(cells[at:])) if n and share else 0)
        n -= drawn[-1]
    return np.reshape([*drawn, n], shares.shape)


def counts_from_table(table: Floats | Ints) -> Counts:
    """Read rows unvaccinated, vaccinated of (negative, positive, untested).

    Parameters
    ----------
    table : ndarray
        Two rows of three whole numbers.

    Returns
    -------
    Counts
        With nobody of unknown status.
    """
    unvaccinated, vaccinated = (
        Group(negative=negative, positive=positive, untested=untested)
        for negative, positive, untested in table.tolist()
    )
    return Counts(vaccinated=vaccinated, unvaccinated=unvaccinated)


@dataclass(frozen=True, kw_only=True)
class Population:
    """The 13 probabilities that describe a population of two hidden subsets, 0 and 1.

    Each is one half unless given.

    Attributes
    ----------
    subset_share : float
        The share of people in subset 1 (p).
    uptake_0, uptake_1 : float
        The probability of vaccination in each subset (r).
    risk_unvaccinated, risk_vaccinated : float
        The probability of infection (j), the same in both subsets.
    testing_uninfected_unvaccinated_0, ..., testing_infected_vaccinated_1 : float
        The eight probabilities of being tested (q), by infection, vaccination and subset.

    Examples
    --------
    >>> from vebias import selection
    >>> people = selection.Population(risk_vaccinated=0.1, testing_infected_vaccinated_1=0.1)
    >>> round(people.ve, 2), round(people.selection_ratio, 2)
    (0.8, 0.6)
    >>> people.expected_counts(1000).vaccinated
    Group(positive=15, negative=225, untested=260)
    """

    subset_share: float = 0.5
    uptake_0: float = 0.5
    uptake_1: float = 0.5
    risk_unvaccinated: float = 0.5
    risk_vaccinated: float = 0.5
    testing_uninfected_unvaccinated_0: float = 0.5
    testing_uninfected_vaccinated_0: float = 0.5
    testing_infected_unvaccinated_0: float = 0.5
    testing_infected_vaccinated_0: float = 0.5
    testing_uninfected_unvaccinated_1: float = 0.5
    testing_uninfected_vaccinated_1: float = 0.5
    testing_infected_unvaccinated_1: float = 0.5
    testing_infected_vaccinated_1: float = 0.5

    def __post_init__(self) -> None:
        for name in PARAMETERS:
            object.__setattr__(self, name, checks.probability(name, getattr(self, name)))

    @classmethod
    def from_prior(cls, prior: PriorLike = WIDE_OPEN, *, seed: int = 0) -> Self:
        """Draw a population.

        Parameters
        ----------
        prior : Prior, str or mapping
            See `as_prior`.
        seed : int
            Fixes the draw.

        Returns
        -------
        Population
            One draw of the 13 probabilities.
        """
        failures, successes = shapes_of(as_prior(prior)).T
        values = stream(seed, 0).beta(successes, failures)
        return cls(**dict(zip(PARAMETERS, values, strict=True)))

    def _values(self) -> Floats:
        return np.array([getattr(self, name) for name in PARAMETERS])

    @property
    def log_odds_ratio(self) -> float:
        """The true log odds ratio of infection, vaccinated to unvaccinated (T0)."""
        return float(true_effects(self._values())["log_odds_ratio"])

    @property
    def ve(self) -> float:
        """The true VE, one minus the risk ratio (E0)."""
        return float(true_effects(self._values())["ve"])

    @property
    def selection_ratio(self) -> float:
        """The test-negative odds ratio over the true one; see `selection_ratio`."""
        return float(true_effects(self._values())["selection_ratio"])

    def expected_counts(self, n: int) -> Counts:
        """Give the counts without sampling error.

        Parameters
        ----------
        n : int
            The number of people, at most ten billion.

        Returns
        -------
        Counts
            Each rounded to a whole number.
        """
        n = checks.whole("n", n, 1, MAX_COUNT)
        return counts_from_table(np.rint(n * observed_shares(self._values())))

    def sample_counts(self, n: int, *, seed: int = 0) -> Counts:
        """Draw the counts, in a time that does not depend on the number of people.

        Parameters
        ----------
        n : int
            The number of people, at most ten billion.
        seed : int
            Fixes the draw.

        Returns
        -------
        Counts
            One multinomial draw.
        """
        n = checks.whole("n", n, 1, MAX_COUNT)
        return counts_from_table(draw_table(stream(seed, 1), n, observed_shares(self._values())))
