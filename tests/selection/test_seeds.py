"""A seed fixes the draws, whatever the threads, the processor or its mathematical library."""

import hashlib

import numpy as np
import pandas as pd
import pytest

from tests.selection.reference import REAL, SMALL, counts
from vebias import selection

pytestmark = pytest.mark.filterwarnings("ignore::vebias.selection.ConvergenceWarning")


@pytest.mark.parametrize("sampler", [selection.gibbs, selection.posterior])
def test_draws_depend_on_the_seed_and_not_on_the_threads(sampler):
    options = {"ess": 400} if sampler is selection.posterior else {}
    one, three, other = (
        sampler(SMALL, seed=seed, threads=threads, **options).parameters
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    pd.testing.assert_frame_equal(one, three, check_exact=True)
    assert not one.equals(other)


def test_runs_depend_on_neither_the_threads_nor_how_many_follow():
    few, more = (selection.simulate("prior-3", runs=r, threads=t) for r, t in ((3, 1), (5, 4)))
    pd.testing.assert_frame_equal(few, more.head(3), check_exact=True)


def test_a_seed_gives_the_same_populations_at_any_size():
    small, large = (selection.simulate(n=n, runs=5, seed=2, ess=None) for n in (10, 10**9))
    assert small["log_odds_ratio"].equals(large["log_odds_ratio"])


def digest(values):
    return hashlib.sha256(np.ascontiguousarray(values, "<f8").tobytes()).hexdigest()[:12]


# The book prints Monte Carlo results. If one of these fails on a new platform or version, the
# streams have changed there, which is why the chapter's snapshot fails too.


def test_our_chain_is_the_same_to_the_last_bit_everywhere():
    data = counts((120, 60, 400), (90, 12, 318), 200)
    fits = selection.posterior(REAL, ess=400), selection.posterior(data, prior="prior-2", ess=400)
    assert [digest(fit.parameters) for fit in fits] == ["697751d5340c", "ada06160b3a3"]


def test_the_papers_chain_and_the_populations_are_the_same_everywhere():
    assert digest(selection.gibbs(REAL, sweeps=5000).parameters.round(4)) == "add8e9ff9491"
    runs = selection.simulate("prior-1", n=10**6, runs=200, ess=None)
    assert digest(runs.filter(regex="^(positive|negative|untested)_")) == "d42db0a30260"
