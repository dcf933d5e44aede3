"""Run chains until the posterior is known to the precision asked for."""

import math
import warnings
from contextlib import nullcontext
from functools import partial

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.progress import progress_bar
from vebias.core.threads import map_in_threads, thread_count
from vebias.selection.chain import Chain
from vebias.selection.counts import Counts, check_counts
from vebias.selection.fit import MIN_ESS, ConvergenceWarning, Posterior, warn_unless_converged
from vebias.selection.priors import WIDE_OPEN, PriorLike, as_prior, shapes_of

__all__ = ["posterior"]

MAX_ESS = 200_000
MAX_CHAINS = 64
MAX_SWEEPS = 10**8
DEFAULT_MAX_SWEEPS = 500_000

_DRAWS_PER_EFFECTIVE_DRAW = 2
_FEWEST_DRAWS = 100
_FIRST_THINNING = 4
_GROWTH = 3
_APART = 1.05  # an R-hat that suggests separate modes, and not just short chains
_SLICE = 20_000  # sweeps between chances to show progress or to be interrupted


def check_max_sweeps(value: object) -> int:
    """Require a limit on a chain's length that leaves enough draws to diagnose.

    Parameters
    ----------
    value : object
        The value to check.

    Returns
    -------
    int
        The limit.
    """
    return checks.whole("max_sweeps", value, _FEWEST_DRAWS, MAX_SWEEPS)


def _round(chains: list[Chain], draws: int, thinning: int, threads: int, progress: bool) -> Floats:
    tuning = max(150, draws * thinning // 10)
    map_in_threads(partial(Chain.tune, sweeps=tuning), chains, threads=threads)
    at_once, parts = max(1, _SLICE // thinning), []
    with progress_bar("Sampling", draws, unit="draw") if progress else nullcontext() as bar:
        for start in range(0, draws, at_once):
            size = min(at_once, draws - start)
            draw = partial(Chain.draw, draws=size, thinning=thinning)
            parts.append(np.stack(map_in_threads(draw, chains, threads=threads)))
            if bar is not None:
                bar.update(size)
    return np.concatenate(parts, axis=1)


def sample(
    counts: Counts,
    shapes: Floats,
    seed: np.random.SeedSequence,
    *,
    ess: int,
    chains: int = 4,
    max_sweeps: int = DEFAULT_MAX_SWEEPS,
    threads: int = 1,
    progress: bool = False,
) -> Posterior:
    """Do the work of `posterior` on checked arguments, and leave warnings to the caller.

    Parameters
    ----------
    counts : Counts
        The people.
    shapes : ndarray
        The prior, from `shapes_of`.
    seed : SeedSequence
        Spawns a stream for each chain.
    ess, chains, max_sweeps, threads : int
        As for `posterior`.
    progress : bool
        Whether long work shows a bar.

    Returns
    -------
    Posterior
        The last round of draws, converged or not.
    """
    running = [Chain(counts, shapes, stream) for stream in seed.spawn(chains)]
    draws = max(_FEWEST_DRAWS, math.ceil(_DRAWS_PER_EFFECTIVE_DRAW * ess / chains))
    draws = min(draws, max_sweeps)
    thinning, rungs = min(_FIRST_THINNING, max_sweeps // draws), running[0].rungs
    while True:
        # A round that falls short becomes the warm-up of the next.
        odds = _round(running, draws, thinning, threads, progress)
        fit = Posterior(odds, shapes, sweeps=running[0].sweeps)
        # A strained prior can give way in several places, each a mode that all chains might miss.
        doubtful = fit.prior_conflict or not fit.worst_rhat < _APART
        tempered = running[0].tempered
        if doubtful and rungs > 1 and not tempered and draws * rungs <= max_sweeps:
            for chain in running:
                chain.tempered = True
            thinning = min(_FIRST_THINNING, max_sweeps // (draws * rungs))
            continue
        longer = min(thinning * _GROWTH, max_sweeps // (draws * (rungs if tempered else 1)))
        if (fit.ess >= ess and fit.converged) or longer < 1.5 * thinning:
            return fit
        thinning = longer


def posterior(
    counts: Counts,
    *,
    prior: PriorLike = WIDE_OPEN,
    seed: int = 0,
    ess: int = 4000,
    chains: int = 4,
    max_sweeps: int = DEFAULT_MAX_SWEEPS,
    threads: int | None = None,
) -> Posterior:
    """Sample the posterior of all 13 parameters, in a time that does not grow with the counts.

    The chains start from dispersed points, and move along the ridge of parameters that fit the
    counts equally well. They run until the diagnostics pass, with parallel tempering if there
    may be several modes. A group with nobody in it is allowed: its risk keeps its prior.

    Parameters
    ----------
    counts : Counts
        What was observed.
    prior : Prior, str or mapping
        See `as_prior`.
    seed : int
        The same seed gives the same draws on any number of threads.
    ess : int
        The bulk and tail effective sample size to reach for T0, from 400 to 200,000.
    chains : int
        From 2 to 64.
    max_sweeps : int
        The most work to put into one attempt of each chain, from 100 to 100 million.
    threads : int, optional
        By default, all cores.

    Returns
    -------
    Posterior
        The draws and their diagnostics.

    Warns
    -----
    ConvergenceWarning
        If `max_sweeps` is reached before the chains converge or reach `ess`.

    Examples
    --------
    >>> from vebias import selection
    >>> counts = selection.Counts(
    ...     vaccinated=selection.Group(positive=143, negative=23993, untested=48272),
    ...     unvaccinated=selection.Group(positive=7313, negative=96371, untested=207368))
    >>> fit = selection.posterior(counts, prior=selection.WIDE_OPEN, seed=0)
    >>> fit.converged, fit.ess >= 4000
    (True, True)
    >>> found = fit.interval()
    >>> round(found.lower), round(found.upper - found.lower)
    (-6, 7)
    """
    ess = checks.whole("ess", ess, MIN_ESS, MAX_ESS)
    fit = sample(
        check_counts(counts),
        shapes_of(as_prior(prior)),
        np.random.SeedSequence(checks.seed(seed)),
        ess=ess,
        chains=checks.whole("chains", chains, 2, MAX_CHAINS),
        max_sweeps=check_max_sweeps(max_sweeps),
        threads=thread_count(threads),
        progress=True,
    )
    if fit.converged and fit.ess < ess:
        message = (
            f"The effective sample size of T0 is {fit.ess:,.0f}, short of the {ess:,} asked for; "
            "raise max_sweeps."
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return warn_unless_converged(fit)
