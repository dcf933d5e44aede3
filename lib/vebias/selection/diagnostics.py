"""Rank-normalised R-hat and effective sample sizes (Vehtari et al. 2021, doi:10.1214/20-BA1221).

Each function takes draws with a row a chain, and gives NaN if they never vary.
"""

import math

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from vebias.core.arrays import Floats

__all__ = ["bulk_ess", "rhat", "tail_ess"]


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    _, position, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    scores: Floats = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))
    return scores[position].reshape(draws.shape)


def _variances(draws: Floats) -> tuple[float, float]:
    """Estimate the variance within a chain, and from all the chains together."""
    within = float(draws.var(axis=1, ddof=1).mean())
    return within, within * (1 - 1 / draws.shape[1]) + float(draws.mean(axis=1).var(ddof=1))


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


def rhat(draws: Floats) -> float:
    """Compare the chains' halves in location and in scale; near 1 if they agree."""
    halves = _split(draws)
    ratios = []
    for values in (halves, np.abs(halves - np.median(halves))):
        within, pooled = _variances(_normal_scores(values))
        ratios.append(pooled / within if within else math.inf if pooled else math.nan)
    return math.sqrt(max(ratios))


def bulk_ess(draws: Floats) -> float:
    """Count the independent draws that would locate the centre as well."""
    return _ess(_normal_scores(_split(draws)))


def tail_ess(draws: Floats) -> float:
    """Count the independent draws that would locate the 5th and 95th centiles as well."""
    limits = np.quantile(draws, [0.05, 0.95])
    return float(np.min([_ess(_split((draws <= limit).astype(np.float64))) for limit in limits]))
