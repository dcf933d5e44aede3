"""Binomial variates that are the same in every NumPy. Those of `Generator` changed in 2.5."""

import math

import numpy as np

from vebias.core.jit import kernel

__all__ = ["binomial"]

_LEAST_MEAN = 10  # for the rejection method
_HALF_LOG_TWO_PI = 0.9189385332046727


@kernel
def _stirling_error(x: float) -> float:
    """Give log Gamma(x) less Stirling's approximation to it."""
    if x < 30:
        return math.lgamma(x) - (x - 0.5) * math.log(x) + x - _HALF_LOG_TWO_PI
    return (1 / 12 - (1 / 360 - 1 / (1260 * x * x)) / (x * x)) / x


@kernel
def _log_mass_ratio(k: float, mode: float, n: float, odds: float) -> float:
    """Give log P(k) / P(mode), without subtracting huge log factorials."""
    total = (k - mode) * math.log(odds * (n - k + 1) / (k + 1))
    for at_k, at_mode in ((k + 1, mode + 1), (n - k + 1, n - mode + 1)):
        total -= (at_mode - 0.5) * math.log1p((at_k - at_mode) / at_mode)
        total += _stirling_error(at_mode) - _stirling_error(at_k)
    return total


@kernel
def _by_inversion(random: np.random.Generator, n: float, p: float) -> float:
    k, mass, left = 0.0, math.exp(n * math.log1p(-p)), random.random()
    while left > mass > 0 and k < n:
        left -= mass
        k += 1
        mass *= (n - k + 1) * p / (k * (1 - p))
    return k


@kernel
def _by_rejection(random: np.random.Generator, n: float, p: float) -> float:
    """Use BTRS (Hörmann 1993, doi:10.1080/00949659308811496); a, b and alpha are as there."""
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        across, height = random.random() - 0.5, random.random()
        edge = 0.5 - abs(across)
        k = float(np.floor((2 * a / edge + b) * across + n * p + 0.5))
        if edge >= 0.07 and height <= 0.92 - 4.2 / b:
            return k
        if 0 <= k <= n:
            alpha, mode = (2.83 + 5.1 / b) * spread, np.floor((n + 1) * p)
            height *= alpha / (a / (edge * edge) + b)
            if math.log(height) <= _log_mass_ratio(k, mode, n, p / (1 - p)):
                return k


@kernel
def binomial(random: np.random.Generator, n: float, p: float) -> float:
    """Draw the number of successes in `n` trials, in a time that does not depend on `n`."""
    rarer = min(p, 1 - p)
    if n * rarer >= _LEAST_MEAN:
        count = _by_rejection(random, n, rarer)
    else:
        count = _by_inversion(random, n, rarer)
    return n - count if p > 0.5 else count
