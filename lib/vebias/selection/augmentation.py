"""The paper's Gibbs sampler (B.4), with people who are alike handled together as counts."""

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.binomial import binomial
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads
from vebias.selection.counts import Counts, as_table, check_counts
from vebias.selection.fit import Posterior, warn_unless_converged
from vebias.selection.population import RISK, SHARE, TESTING, UPTAKE
from vebias.selection.priors import WIDE_OPEN, PriorLike, as_prior, shapes_of
from vebias.selection.sampling import MAX_CHAINS

__all__ = ["gibbs"]

MAX_GIBBS_SWEEPS = 10**7
_MOST_DRAWS = 10_000  # a chain


@kernel
def _split(random: np.random.Generator, people: float, first: float, second: float) -> float:
    """Draw how many people fall on the second side, given the two sides' weights."""
    return binomial(random, people, second / (first + second)) if people else 0.0


@kernel
def _tally(shapes: Floats, subset: int, infected: int, group: int, tested: int, n: float) -> None:
    shapes[SHARE, subset] += n
    shapes[UPTAKE + subset, group] += n
    shapes[RISK + group, infected] += n
    shapes[TESTING + 4 * subset + 2 * infected + group, tested] += n


@kernel
def _fill_weights(chances: Floats, weights: Floats) -> None:
    """Set weights[v, tested, l, s] from each parameter's (1 - probability, probability)."""
    for group, tested, infected, subset in np.ndindex(2, 2, 2, 2):
        weights[group, tested, infected, subset] = (
            chances[SHARE, subset]
            * chances[UPTAKE + subset, group]
            * chances[RISK + group, infected]
            * chances[TESTING + 4 * subset + 2 * infected + group, tested]
        )


@kernel
def _impute(
    random: np.random.Generator, weights: Floats, table: Floats, unknown: float, shapes: Floats
) -> None:
    """Draw every hidden status, and add the completed counts to the priors' shapes."""
    missed_00 = weights[0, 0, 0, 0] + weights[0, 0, 0, 1]
    missed_01 = weights[0, 0, 1, 0] + weights[0, 0, 1, 1]
    missed_10 = weights[1, 0, 0, 0] + weights[1, 0, 0, 1]
    missed_11 = weights[1, 0, 1, 0] + weights[1, 0, 1, 1]
    vaccinated = _split(random, unknown, missed_00 + missed_01, missed_10 + missed_11)
    for group in range(2):
        untested = table[group, 2] + (vaccinated if group else unknown - vaccinated)
        spared, caught = (missed_10, missed_11) if group else (missed_00, missed_01)
        hidden_cases = _split(random, untested, spared, caught)
        for tested, infected in np.ndindex(2, 2):
            hidden = hidden_cases if infected else untested - hidden_cases
            people = table[group, infected] if tested else hidden
            first, second = weights[group, tested, infected, 0], weights[group, tested, infected, 1]
            in_second = _split(random, people, first, second)
            for subset in range(2):
                size = in_second if subset else people - in_second
                _tally(shapes, subset, infected, group, tested, size)


@kernel
def _run(
    random: np.random.Generator,
    prior: Floats,
    table: Floats,
    unknown: float,
    run_in: int,
    thinning: int,
    odds: Floats,
) -> None:
    shapes, chances, weights = prior.copy(), prior.copy(), np.empty((2, 2, 2, 2))
    for sweep in range(-run_in, thinning * len(odds)):
        for at in range(len(prior)):
            failure = random.standard_gamma(shapes[at, 0])
            success = random.standard_gamma(shapes[at, 1])
            chances[at, 0] = failure / (failure + success)
            chances[at, 1] = success / (failure + success)
            shapes[at, 0], shapes[at, 1] = prior[at, 0], prior[at, 1]
            if sweep >= 0:
                odds[sweep // thinning, at] = success / failure
        _fill_weights(chances, weights)
        _impute(random, weights, table, unknown, shapes)


def run_gibbs(
    counts: Counts,
    shapes: Floats,
    seed: np.random.SeedSequence,
    *,
    sweeps: int,
    chains: int,
    threads: int | None,
) -> Posterior:
    """Do the work of `gibbs` on checked arguments, and leave warnings to the caller."""
    after_run_in = sweeps - sweeps // 10
    thinning = -(-after_run_in // _MOST_DRAWS)
    draws = after_run_in // thinning
    data = as_table(counts), float(counts.unknown)

    def chain(stream: np.random.SeedSequence) -> Floats:
        odds = np.empty((draws, len(shapes)))
        random = np.random.Generator(np.random.PCG64(stream))
        _run(random, shapes, *data, sweeps - draws * thinning, thinning, odds)
        return odds

    paths = map_in_threads(chain, seed.spawn(chains), threads=threads, description="Gibbs chains")
    return Posterior(np.stack(paths), shapes, sweeps=sweeps)


def gibbs(
    counts: Counts,
    *,
    prior: PriorLike = WIDE_OPEN,
    seed: int = 0,
    sweeps: int = 1000,
    chains: int = 4,
    threads: int | None = None,
) -> Posterior:
    """Run the paper's sampler. It is here to be studied: for inference, use `posterior`.

    A sweep draws the parameters given everyone's hidden states, then the hidden states given the
    parameters. Its cost does not grow with the population, but the number of sweeps needed does.
    Each chain starts from the prior, and its first tenth is discarded, as in the paper.

    Parameters
    ----------
    counts : Counts
        What was observed.
    prior : Prior, str or mapping
        See `as_prior`.
    seed : int
        The same seed gives the same draws on any number of threads.
    sweeps : int
        The length of each chain, from 100 to ten million. At most 10,000 evenly spaced draws of
        each are kept.
    chains : int
        From 1 to 64.
    threads : int, optional
        By default, all cores.

    Returns
    -------
    Posterior
        The draws and their diagnostics.

    Warns
    -----
    ConvergenceWarning
        If the chains have not converged.

    Examples
    --------
    >>> from vebias import selection
    >>> counts = selection.Counts(
    ...     vaccinated=selection.Group(positive=1, negative=9, untested=5),
    ...     unvaccinated=selection.Group(positive=6, negative=4, untested=5))
    >>> selection.gibbs(counts, sweeps=5000).converged
    True
    """
    fit = run_gibbs(
        check_counts(counts),
        shapes_of(as_prior(prior)),
        np.random.SeedSequence(checks.seed(seed)),
        sweeps=checks.whole("sweeps", sweeps, 100, MAX_GIBBS_SWEEPS),
        chains=checks.whole("chains", chains, 1, MAX_CHAINS),
        threads=threads,
    )
    return warn_unless_converged(fit)
