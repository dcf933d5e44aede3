"""Simulation-based calibration: the truth ranks uniformly among the draws of a right posterior."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.selection import reference
from vebias import selection

pytestmark = pytest.mark.slow

RUNS = 100
FALSE_ALARM = 0.001  # for each of the two checks, on each prior


def ranks(prior, sampler, runs=RUNS):
    """Rank the truth in populations of 100 to 100 million; in every other, records are missing."""
    random, rows = np.random.RandomState(0), []
    for run in range(runs):
        truth = reference.draw_prior(prior, None, random)
        data = reference.observe(truth, 100 * 10 ** (run % 7), random, missing=run % 2 / 2)
        draws = sampler(data, prior, run).parameters
        row = (draws < pd.Series(truth)).mean()
        row["T0"] = np.mean(reference.log_odds_ratio(draws) < reference.log_odds_ratio(truth))
        # A sampler that ignored the data would rank every parameter uniformly, but not this.
        fits = reference.log_likelihood(draws, data)
        row["likelihood"] = np.mean(fits < reference.log_likelihood(truth, data))
        rows.append(row)
    return pd.DataFrame(rows)


def failures(found):
    uneven = stats.kstest(found, "uniform").pvalue < FALSE_ALARM / found.shape[1]
    covered = int(found["T0"].between(0.025, 0.975).sum())
    miscovered = stats.binomtest(covered, len(found), 0.95).pvalue < FALSE_ALARM
    return {*found.columns[uneven], *["coverage"] * int(miscovered)}


def ours(data, prior, seed):
    return selection.posterior(data, prior=prior, seed=seed, ess=400, threads=1)


@pytest.mark.filterwarnings("error::vebias.selection.ConvergenceWarning")
@pytest.mark.parametrize("prior", selection.PRIORS)
def test_ranks_are_uniform_and_intervals_cover(prior):
    assert failures(ranks(prior, ours)) == set()


@pytest.mark.filterwarnings("ignore::vebias.selection.ConvergenceWarning")
def test_it_fails_for_a_chain_that_cannot_cross_the_ridge():
    def stuck(data, prior, seed):
        return selection.gibbs(data, prior=prior, seed=seed, sweeps=1000, chains=1)

    assert "coverage" in failures(ranks("wide-open", stuck, runs=40))


@pytest.mark.filterwarnings("ignore::vebias.selection.ConvergenceWarning")
def test_it_fails_for_a_sampler_that_swaps_the_shapes_of_a_prior():
    prior = {"testing_infected_vaccinated": selection.Beta(successes=3, failures=1)}
    swapped = {"testing_infected_vaccinated": selection.Beta(successes=1, failures=3)}
    assert "T0" in failures(ranks(prior, lambda data, _, seed: ours(data, swapped, seed), runs=50))


def test_it_fails_for_a_sampler_that_ignores_the_data():
    nobody = ours(reference.counts((0, 0, 0), (0, 0, 0)), "wide-open", 0)
    assert failures(ranks("wide-open", lambda *_: nobody, runs=40)) == {"likelihood"}
