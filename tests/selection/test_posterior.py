"""The posterior against references that share no code with the sampler."""

import numpy as np
import pytest

from tests.selection import reference
from tests.selection.reference import REAL, SMALL, counts
from vebias import selection

pytestmark = pytest.mark.filterwarnings("error::vebias.selection.ConvergenceWarning")

LEVELS = np.array([0.025, 0.5, 0.975])
UNVACCINATED, VACCINATED = (96371, 7313), (23993, 143)

# Centiles of T0 under the wide-open prior, from importance sampling by a separate program.
REFERENCES = {
    "small": (SMALL, (-3.87, -1.15, 2.10)),
    "empty cells": (counts((30, 5, 0), (8, 0, 80)), (-4.95, -0.85, 3.73)),
    "assumption 1": (REAL, (-5.77, -2.59, 1.52)),
    "assumption 2": (counts((*UNVACCINATED, 0), (*VACCINATED, 255640)), (-4.81, -1.33, 4.51)),
    "assumption 3": (
        counts((*UNVACCINATED, 103684), (*VACCINATED, 24136), 127820),
        (-5.77, -2.59, 1.52),
    ),
}


def assert_centiles(draws, centiles, ess):
    """Each centile, give or take its rounding, has its share of the draws below it."""
    error = 3.5 * np.sqrt(LEVELS * (1 - LEVELS) / ess)
    below = [(draws[:, None] < np.add(centiles, shift)).mean(axis=0) for shift in (-0.005, 0.005)]
    assert np.all(below[0] < LEVELS + error), below
    assert np.all(below[1] > LEVELS - error), below


@pytest.mark.slow
@pytest.mark.parametrize(("data", "centiles"), REFERENCES.values(), ids=REFERENCES)
def test_the_defaults_match_the_reference_on_every_seed(data, centiles):
    fits = [selection.posterior(data, seed=seed) for seed in range(4)]
    for fit in fits:
        assert fit.rhat < 1.01
        assert min(fit.ess_tail, fit.ess_bulk) >= 4000
        assert_centiles(fit.log_odds_ratio, centiles, fit.ess)
    pooled = np.concatenate([fit.log_odds_ratio for fit in fits])
    assert_centiles(pooled, centiles, sum(fit.ess for fit in fits))


UNEVEN = {
    "subset_share": {"successes": 6, "failures": 2},
    "uptake_0": {"successes": 0.5, "failures": 0.7},
    "risk_vaccinated": {"successes": 1, "failures": 3},
    "testing_infected": {"mean": 0.7, "weight": 40},
    "testing_uninfected_vaccinated_1": {"mean": 0.3, "weight": 100},
}
FEW_PEOPLE = {
    "nobody": (counts((0, 0, 0), (0, 0, 0)), "wide-open"),
    "nobody untested": (counts((6, 3, 0), (5, 1, 0)), "wide-open"),
    "nobody tested": (counts((0, 0, 6), (0, 0, 4)), "wide-open"),
    "nobody vaccinated": (counts((6, 3, 5), (0, 0, 0)), "wide-open"),
    "nobody positive": (counts((6, 0, 3), (5, 0, 2)), "wide-open"),
    "no untested status known": (counts((4, 3, 0), (4, 0, 0), 9), "wide-open"),
    "a user's priors": (counts((3, 4, 5), (4, 1, 2), 4), UNEVEN),
    "prior 1": (counts((3, 2, 6), (8, 2, 0), 2), "prior-1"),
    "prior 3": (counts((1, 4, 5), (8, 2, 0)), "prior-3"),
}


def assert_matches_weighted_prior(fit, data, prior):
    """Weight draws from the prior by the likelihood, and compare all 14 means."""
    values = reference.draw_prior(prior, 100_000, np.random.RandomState(0))
    weights = np.exp(reference.log_likelihood(values, data))
    weights /= weights.sum()
    values["log_odds_ratio"] = reference.log_odds_ratio(values)
    draws, sizes = fit.parameters.assign(log_odds_ratio=fit.log_odds_ratio), fit.diagnostics()
    for name, column in values.items():
        mean = weights @ column
        variance = weights**2 @ (column - mean) ** 2 + draws[name].var() / sizes["ess_bulk"][name]
        assert abs(draws[name].mean() - mean) < 4 * np.sqrt(variance), name


@pytest.mark.slow
@pytest.mark.parametrize(("data", "prior"), FEW_PEOPLE.values(), ids=FEW_PEOPLE)
def test_awkward_counts_match_brute_force(data, prior):
    assert_matches_weighted_prior(selection.posterior(data, prior=prior, ess=2000), data, prior)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["no untested status known", "a user's priors", "prior 1"])
def test_the_papers_sampler_matches_brute_force_on_few_people(case):
    data, prior = FEW_PEOPLE[case]
    assert_matches_weighted_prior(selection.gibbs(data, prior=prior, sweeps=8000), data, prior)


@pytest.mark.slow
def test_the_papers_sampler_matches_the_reference_if_it_runs_long_enough():
    data, centiles = REFERENCES["small"]
    fit = selection.gibbs(data, sweeps=250_000)
    assert_centiles(fit.log_odds_ratio, centiles, fit.ess)


def test_with_everyone_tested_each_risk_has_its_beta_posterior():
    data = counts((*UNVACCINATED, 0), (*VACCINATED, 0))
    found = selection.posterior(data, ess=1000).interval()
    random = np.random.RandomState(0)
    risks = [random.beta(p + 1, n + 1, 100_000) for n, p in (UNVACCINATED, VACCINATED)]
    expected = np.quantile(1 - risks[1] / risks[0], LEVELS)
    assert [found.ve_lower, found.ve_median, found.ve_upper] == pytest.approx(expected, abs=0.002)


def test_with_nobody_vaccinated_their_risk_stays_uniform():
    fit = selection.posterior(counts((9000, 1000, 5000), (0, 0, 0)), ess=1000)
    assert_centiles(fit.parameters["risk_vaccinated"].to_numpy(), LEVELS, 1000)


def test_testing_known_to_be_equal_gives_the_usual_interval():
    prior = {"testing": selection.Beta.from_mean(1 / 3, 1e9)}
    found = selection.posterior(REAL, prior=prior, ess=1000).interval()
    centre = np.log(143 * 96371 / (7313 * 23993))
    margin = 1.96 * np.sqrt(1 / 143 + 1 / 96371 + 1 / 7313 + 1 / 23993)
    assert [found.lower, found.upper] == pytest.approx([centre - margin, centre + margin], abs=0.03)


@pytest.mark.slow
def test_neither_work_nor_precision_depends_on_the_number_of_people():
    people = selection.Population(risk_unvaccinated=0.2, risk_vaccinated=0.05, uptake_0=0.2)
    fits = [selection.posterior(people.expected_counts(10**power)) for power in (3, 5, 8, 10)]
    for measure in ([fit.sweeps for fit in fits], [fit.ess_tail for fit in fits]):
        assert max(measure) < 3 * min(measure)
    assert all(fit.interval().upper - fit.interval().lower > 4 for fit in fits)


@pytest.mark.slow
def test_a_prior_that_the_counts_contradict_is_flagged_and_seeds_still_agree():
    first, second = (selection.posterior(REAL, prior="prior-1", seed=s, ess=400) for s in (0, 1))
    assert first.prior_conflict
    assert first.interval().median == pytest.approx(second.interval().median, abs=0.04)
    plausible = selection.Population.from_prior("prior-1").sample_counts(100_000)
    assert not selection.posterior(plausible, prior="prior-1", ess=400).prior_conflict
