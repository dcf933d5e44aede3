"""Rank-normalised R-hat and effective sample sizes (Vehtari et al. 2021, doi:10.1214/20-BA1221).

Each function takes draws with a row a chain, and gives NaN if they never vary.
"""

import math

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from vebias.core.arrays import Floats

__all__ = ["bulk_ess", "rhat", "rhats", "tail_ess"]


def _split(draws: Floats) -> Floats:
    half = draws.shape[-1] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=-2)


def _normal_scores(draws: Floats) -> Floats:
    """Replace each draw by the normal quantile of its rank in all chains; ties share a rank."""
    pooled = draws.reshape(-1, draws.shape[-2] * draws.shape[-1])
    size, order = pooled.shape[1], pooled.argsort(axis=1)
    starts = np.diff(np.take_along_axis(pooled, order, axis=1), prepend=-np.inf) != 0
    first = np.flatnonzero(starts)
    ties = np.diff(first, append=pooled.size)
    by_rank = ndtri((first % size + (ties + 1) / 2 - 3 / 8) / (size + 1 / 4))
    scores = np.empty(pooled.shape)
    np.put_along_axis(scores, order, np.repeat(by_rank, ties).reshape(pooled.shape), axis=1)
    return scores.reshape(draws.shape)


def _variances(draws: Floats) -> tuple[Floats, Floats]:
    """Estimate the variance within a chain, and from all the chains together."""
    within = draws.var(axis=-1, ddof=1).mean(axis=-1)
    between = draws.mean(axis=-1).var(axis=-1, ddof=1)
    return within, within * (1 - 1 / draws.shape[-1]) + between


def _ess(draws: Floats) -> float:
    within, pooled = _variances(draws)
    if pooled == 0:
        return math.nan
    length = draws.shape[1]
    padded = next_fast_len(2 * length, real=True)
    spectrum = rfft(draws - draws.mean(axis=1, keepdims=True), padded)
    covariance = irfft((np.abs(spectrum) ** 2).mean(axis=0), padded)[:length] / length
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    # Geyer's rule: sum pairs of lags while they are positive, and let no pair exceed the last.
    pairs = correlation[: 2 * ((length - 1) // 2)].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(correlation[2 * stop], 0)
    return float(draws.size / max(time, 1 / math.log10(draws.size)))


def rhats(draws: Floats) -> Floats:
    """Give the R-hat of several quantities at once, indexed [quantity, chain, draw].

    Parameters
    ----------
    draws : ndarray
        In three dimensions.

    Returns
    -------
    ndarray
        A value a quantity.
    """
    halves = _split(draws)
    # The distance from the median plus a constant, in a form where the two middle draws always
    # tie. Otherwise rounding decides which has the lowest rank, and moves R-hat's fifth digit.
    middle = halves[0].size // 2
    ordered = np.sort(halves.reshape(len(halves), -1))[..., None, None]
    folded = np.maximum(halves - ordered[:, middle - 1], ordered[:, middle] - halves)
    within, pooled = _variances(_normal_scores(np.stack([halves, folded])))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.sqrt(np.fmax(*(pooled / within))))


def rhat(draws: Floats) -> float:
    """Compare the chains' halves in location and in scale; near 1 if they agree.

    Parameters
    ----------
    draws : ndarray
        A row a chain.

    Returns
    -------
    float
        The rank-normalised split R-hat.
    """
    return float(rhats(draws[None])[0])


def bulk_ess(draws: Floats) -> float:
    """Count the independent draws that would locate the centre as well.

    Parameters
    ----------
    draws : ndarray
        A row a chain.

    Returns
    -------
    float
        The bulk effective sample size.
    """
    return _ess(_normal_scores(_split(draws)))


def tail_ess(draws: Floats) -> float:
    """Count the independent draws that would locate the 5th and 95th centiles as well.

    Parameters
    ----------
    draws : ndarray
        A row a chain.

    Returns
    -------
    float
        The smaller of the two centiles' effective sample sizes.
    """
    limits = np.quantile(draws, [0.05, 0.95])
    return float(np.min([_ess(_split((draws <= limit).astype(np.float64))) for limit in limits]))
