import warnings

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.selection.reference import REAL, SMALL
from vebias import selection
from vebias.selection import diagnostics


@pytest.fixture(scope="module")
def arviz():
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        import arviz
    return arviz


def chains(correlation, shape=(4, 600)):
    return lfilter([1], [1, -correlation], np.random.RandomState(0).normal(size=shape))


CHAINS = {
    "independent": chains(0),
    "sticky": chains(0.95),
    "alternating": chains(-0.6),
    "odd length": chains(0.5, (3, 301)),
    "apart": chains(0.5) + np.arange(4)[:, None],
    "unequal spread": chains(0.2) * np.array([1, 1, 1, 4])[:, None],
    "drifting": chains(0.3) + np.linspace(0, 3, 600),
    "heavy tails": np.exp(4 * chains(0.5)),
    "ties": np.round(chains(0.7)),
}


def by_arviz(arviz, draws):
    return [arviz.rhat(draws), arviz.ess(draws, method="bulk"), arviz.ess(draws, method="tail")]


@pytest.mark.slow
@pytest.mark.parametrize("draws", CHAINS.values(), ids=CHAINS)
def test_diagnostics_match_arviz(arviz, draws):
    rhat, *sizes = by_arviz(arviz, draws)
    assert [diagnostics.bulk_ess(draws), diagnostics.tail_ess(draws)] == pytest.approx(sizes, 1e-9)
    # ArviZ lets rounding break the tie between the two draws nearest the median.
    assert diagnostics.rhat(draws) == pytest.approx(rhat, abs=1e-4)


def test_rhat_does_not_depend_on_the_last_bits_of_the_draws():
    draws = CHAINS["unequal spread"]
    assert np.ptp([diagnostics.rhat(draws * (1 + step * 1e-13)) for step in range(30)]) < 1e-12


@pytest.mark.slow
def test_a_fit_reports_what_arviz_finds_in_its_draws(arviz):
    fit = selection.posterior(REAL, ess=400)
    draws, found = fit.parameters.assign(log_odds_ratio=fit.log_odds_ratio), fit.diagnostics()
    assert list(found.loc["log_odds_ratio"]) == [fit.rhat, fit.ess_bulk, fit.ess_tail]
    for name in draws:
        values = draws[name].to_numpy().reshape(fit.chains, -1)
        assert list(found.loc[name]) == pytest.approx(by_arviz(arviz, values), rel=5e-3), name


def test_ess_matches_the_closed_form_for_an_autoregression():
    draws = chains(0.8, (4, 20_000))
    assert diagnostics.bulk_ess(draws) == pytest.approx(draws.size * 0.2 / 1.8, rel=0.1)


def test_quantities_judged_together_do_not_affect_each_other():
    stacked = np.stack([draws for draws in CHAINS.values() if draws.shape == (4, 600)])
    assert diagnostics.rhats(stacked) == pytest.approx([diagnostics.rhat(d) for d in stacked])


@pytest.mark.filterwarnings("error")
def test_chains_that_never_move_cannot_pass():
    frozen = np.ones((4, 100))
    checks = diagnostics.rhat, diagnostics.bulk_ess, diagnostics.tail_ess
    assert np.isnan([check(frozen) for check in checks]).all()
    assert diagnostics.rhat(frozen * np.arange(4)[:, None]) > 100


def test_a_chain_that_has_not_converged_warns_at_the_callers_line():
    with pytest.warns(selection.ConvergenceWarning, match="have not converged") as caught:
        fit = selection.gibbs(REAL, sweeps=2000)
    assert caught[0].filename == __file__
    assert not fit.converged
    assert "NOT CONVERGED" in repr(fit)


def test_too_few_sweeps_warn():
    with pytest.warns(selection.ConvergenceWarning, match="have not converged"):
        assert not selection.posterior(SMALL, max_sweeps=100).converged
    with pytest.warns(selection.ConvergenceWarning, match="short of the 20,000 asked for"):
        assert selection.posterior(SMALL, ess=20_000, max_sweeps=2000).converged
    with pytest.warns(selection.ConvergenceWarning, match="in 2 of 2 runs"):
        assert not selection.simulate(runs=2, max_sweeps=100)["converged"].any()


def test_one_stuck_parameter_fails_a_fit_whose_t0_looks_sound():
    odds = np.exp(np.random.RandomState(0).normal(size=(4, 1000, 13)))
    assert selection.Posterior(odds, np.ones((13, 2)), sweeps=1000).converged
    odds[0, :, 1] *= 10
    assert "uptake_0 has R-hat" in selection.Posterior(odds, np.ones((13, 2)), sweeps=1000).warning
