"""The model of Appendix B.2 written out again, with none of the library's algebra."""

import itertools

import numpy as np
from scipy.special import logit, xlogy

from vebias import selection

GROUPS = ("unvaccinated", "vaccinated")
STATES = ("uninfected", "infected")


def counts(unvaccinated, vaccinated, unknown=0):
    """Each group is (negative, positive, untested)."""
    groups = (
        selection.Group(negative=negative, positive=positive, untested=untested)
        for negative, positive, untested in (unvaccinated, vaccinated)
    )
    return selection.Counts(**dict(zip(GROUPS, groups, strict=True)), unknown=unknown)


REAL = counts((96371, 7313, 207368), (23993, 143, 48272))
SMALL = counts((120, 60, 400), (90, 12, 318))


def draw_prior(prior, size, random):
    beliefs = vars(selection.as_prior(prior))
    return {name: random.beta(b.successes, b.failures, size) for name, b in beliefs.items()}


def shares(values):
    """The chances of the six observable cells, in the order that `counts` takes them."""

    def chance(name, happens):
        return np.asarray(values[name] if happens else 1 - values[name])

    cells = [0.0] * 6
    for subset, group, infected, tested in itertools.product((0, 1), repeat=4):
        cells[3 * group + (infected if tested else 2)] += (
            chance("subset_share", subset)
            * chance(f"uptake_{subset}", group)
            * chance(f"risk_{GROUPS[group]}", infected)
            * chance(f"testing_{STATES[infected]}_{GROUPS[group]}_{subset}", tested)
        )
    return np.stack(cells, axis=-1)


def log_likelihood(values, data):
    groups = data.unvaccinated, data.vaccinated
    seen = [size for g in groups for size in (g.negative, g.positive, g.untested)]
    cells = shares(values)
    return xlogy(seen, cells).sum(axis=-1) + xlogy(data.unknown, cells[..., 2] + cells[..., 5])


def log_odds_ratio(values):
    return np.asarray(logit(values["risk_vaccinated"]) - logit(values["risk_unvaccinated"]))


def observe(values, n, random, missing=0.0):
    """Draw a population's counts; `missing` of the untested lose their vaccination record."""
    chances, cells = shares(values), np.zeros((2, 3), dtype=int)
    for at in range(6):  # `multinomial` gives other draws from NumPy 2.5
        cells.flat[at] = random.binomial(n - cells.sum(), chances[at] / chances[at:].sum())
    lost = random.binomial(cells[:, 2], missing)
    cells[:, 2] -= lost
    return counts(*cells.tolist(), unknown=int(lost.sum()))
