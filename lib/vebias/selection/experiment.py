"""The paper's experiment (2.5): draw a population, observe it, and try to recover the truth."""

import warnings
from dataclasses import asdict

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.threads import map_in_threads, thread_count
from vebias.selection.counts import MAX_COUNT
from vebias.selection.fit import MIN_ESS, ConvergenceWarning
from vebias.selection.measures import estimates
from vebias.selection.population import (
    counts_from_table,
    draw_table,
    observed_shares,
    stream,
    true_effects,
)
from vebias.selection.priors import PARAMETERS, WIDE_OPEN, PriorLike, as_prior, shapes_of
from vebias.selection.sampling import DEFAULT_MAX_SWEEPS, MAX_ESS, check_max_sweeps, sample

__all__ = ["simulate"]

MAX_RUNS = 1_000_000

COUNT_COLUMNS = [
    f"{result}_{group}"
    for group in ("unvaccinated", "vaccinated")
    for result in ("negative", "positive", "untested")
]


def simulate(
    prior: PriorLike = WIDE_OPEN,
    *,
    n: int = 1000,
    runs: int = 20,
    seed: int = 0,
    ess: int | None = MIN_ESS,
    max_sweeps: int = DEFAULT_MAX_SWEEPS,
    threads: int | None = None,
) -> pd.DataFrame:
    """Draw populations from a prior, and estimate the effect in each under that same prior.

    Parameters
    ----------
    prior : Prior, str or mapping
        See `as_prior`.
    n : int
        People in each population, at most ten billion.
    runs : int
        The number of populations, at most a million. More runs leave the earlier ones unchanged.
    seed : int
        The same seed gives the same rows on any number of threads, and the same populations at
        any `n`.
    ess : int or None
        The effective sample size of each run's posterior. None leaves the posteriors out, which
        is far quicker.
    max_sweeps : int
        As for `posterior`.
    threads : int, optional
        By default, all cores.

    Returns
    -------
    DataFrame
        A row a run. The truth: the fields of `Population`, ``log_odds_ratio``, ``ve`` and
        ``selection_ratio``. The data: ``positive_vaccinated`` and the five like it, and
        ``tested``. The fields of `Estimates`. With posteriors, also ``median``, ``lower`` and
        ``upper`` (95%) of T0, the same with the prefix ``ve_``, ``rank`` (the share of draws
        below the true T0), ``ess``, ``rhat`` and ``converged``.

    Warns
    -----
    ConvergenceWarning
        If any run's chains have not converged.

    Examples
    --------
    >>> from vebias import selection
    >>> runs = selection.simulate("prior-3", n=10_000, runs=5, seed=1)
    >>> bool((runs["test_negative"] < runs["lower"]).all())
    True
    """
    shapes = shapes_of(as_prior(prior))
    n, runs = checks.whole("n", n, 1, MAX_COUNT), checks.whole("runs", runs, 1, MAX_RUNS)
    seed, threads = checks.seed(seed), thread_count(threads)
    max_sweeps = check_max_sweeps(max_sweeps)
    precision = 0 if ess is None else checks.whole("ess", ess, MIN_ESS, MAX_ESS)

    values = stream(seed, 0).beta(shapes[:, 1], shapes[:, 0], (runs, len(shapes)))
    random = stream(seed, 1)
    tables = np.array([draw_table(random, n, shares) for shares in observed_shares(values)])
    truth = true_effects(values)

    def analyse(run: int) -> dict[str, object]:
        counts = counts_from_table(tables[run])
        row: dict[str, object] = {"tested": counts.tested, **vars(estimates(counts))}
        if precision:
            sequence = np.random.SeedSequence(seed, spawn_key=(2, run))
            fit = sample(counts, shapes, sequence, ess=precision, max_sweeps=max_sweeps)
            row |= {k: v for k, v in asdict(fit.interval()).items() if k not in ("draws", "reason")}
            row["rank"] = np.mean(fit.log_odds_ratio < truth["log_odds_ratio"][run])
            row |= {"ess": fit.ess, "rhat": fit.rhat, "converged": fit.converged}
        return row

    rows = map_in_threads(
        analyse, range(runs), threads=threads if precision else 1, description="Populations"
    )
    parts = [
        pd.DataFrame(values, columns=PARAMETERS).assign(**truth),
        pd.DataFrame(tables.reshape(runs, -1), columns=COUNT_COLUMNS),
        pd.DataFrame(rows),
    ]
    frame = pd.concat(parts, axis=1)
    if precision and (failed := int((~frame["converged"]).sum())):
        message = f"The chains have not converged in {failed} of {runs} runs; see 'converged'."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return frame
