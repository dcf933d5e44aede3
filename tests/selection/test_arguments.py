import math

import pytest

from tests.selection.reference import SMALL, counts
from vebias import selection
from vebias.selection import Beta, as_prior, gibbs, posterior, simulate


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: counts((1, -1, 1), (1, 1, 1)), "positive must be a whole number.*got -1"),
        (lambda: counts((1.5, 1, 1), (1, 1, 1)), "negative must be a whole number.*got 1.5"),
        (lambda: counts((1, 1, 10**10 + 1), (1, 1, 1)), "untested .* to 10,000,000,000"),
        (lambda: counts((1, 1, 1), (1, 1, 1), math.nan), "unknown must be"),
        (lambda: selection.Counts(vaccinated=(1, 2, 3), unvaccinated=None), "a selection.Group"),
        (lambda: posterior([1, 2, 3]), "counts must be a selection.Counts"),
        (lambda: posterior(SMALL, prior="prior1"), "did you mean 'prior-1'"),
        (lambda: posterior(SMALL, prior=None), "prior must be one of"),
        (lambda: posterior(SMALL, seed=-1), "seed must be"),
        (lambda: posterior(SMALL, ess=10), "ess must be .* from 400"),
        (lambda: posterior(SMALL, chains=1), "chains must be .* from 2"),
        (lambda: posterior(SMALL, max_sweeps=0), "max_sweeps must be"),
        (lambda: posterior(SMALL, threads=0), "threads must be"),
        (lambda: posterior(SMALL, ess=400).interval(95), "for 95%, write 0.95"),
        (lambda: posterior(SMALL, ess=400).interval(max_selection_ratio=0.5), "above 1"),
        (lambda: gibbs(SMALL, sweeps=10**8), "sweeps must be"),
        (lambda: simulate(n=0), "n must be"),
        (lambda: simulate(runs=10**7), "runs must be"),
        (lambda: Beta(successes=0), "successes must be .* at least 0.05"),
        (lambda: Beta.from_mean(0.001, 2), "needs a weight of at least 50"),
        (lambda: selection.Prior(uptake_0=(1, 1)), "uptake_0 must be a selection.Beta"),
        (lambda: as_prior({"uptak_0": Beta()}), "did you mean 'uptake_0'"),
        (lambda: as_prior({3: Beta()}), "no parameter 3"),
        (lambda: as_prior({"risk": {"mean": 0.5}}), "must give mean and weight"),
        (lambda: as_prior({"risk": {"mean": 30, "weight": 9}}), "the prior on risk: .*write 0.3"),
        (lambda: selection.Population(uptake_1=1.2), "uptake_1 must be"),
        (lambda: selection.ve_from_log_odds_ratio(1, 0), "risk_unvaccinated must be above 0"),
        (lambda: selection.ve_from_log_odds_ratio("1", 0.5), "log_odds_ratio must be a number"),
        (lambda: selection.log_odds_ratio_from_ve(95, 0.5), "ve must be a fraction"),
        (lambda: selection.log_odds_ratio_from_ve(-2, 0.5), "ve must be a fraction"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_longer_name_overrides_a_shorter_in_any_order():
    broad, narrow = Beta(successes=3), Beta(failures=7)
    prior = as_prior({"testing_infected_vaccinated": narrow, "testing": broad})
    assert prior.testing_infected_vaccinated_1 == narrow
    assert prior.testing_infected_unvaccinated_1 == broad
    assert prior.risk_vaccinated == Beta()


def test_changing_the_draws_that_a_fit_returns_leaves_the_fit_alone():
    fit = posterior(SMALL, ess=400)
    before, draws = fit.interval(), fit.parameters
    fit.log_odds_ratio[:] = 0
    draws.iloc[:] = 0.5
    assert fit.interval() == before
