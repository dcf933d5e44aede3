"""Individual VE (equation A.9), and what its spread does to the wait for an infection."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal

from vebias.core.arrays import Floats

__all__ = ["beta_shapes", "breakthrough_curves"]

_FIRST_SHAPE = 9.0
_SMALLEST_MEAN = 1e-100  # keeps the second shape finite
_MAX_NODES = 256  # exact for 511 days, and good to rounding error for the longest follow-up


def beta_shapes(mean_ve: float) -> tuple[float, float]:
    """Give the shapes of the beta distribution of individual VE.

    Parameters
    ----------
    mean_ve : float
        Its mean.

    Returns
    -------
    tuple of float
        Alpha and beta of equation A.9.
    """
    return _FIRST_SHAPE, max(_FIRST_SHAPE / max(mean_ve, _SMALLEST_MEAN) - _FIRST_SHAPE, 1e-15)


def _beta_quadrature(a: float, b: float, nodes: int) -> tuple[Floats, Floats]:
    """Give Gauss's nodes and weights for Beta(a, b); SciPy's weights overflow when a is large."""
    k = np.arange(nodes)
    total = a + b + 2 * k
    odd = (a + k) / total * (total - k - 1) / (total - 1)
    even = k / (total - 2) * (b + k - 1) / (total - 1)
    points, vectors = eigh_tridiagonal(odd + even, np.sqrt(odd[:-1] * even[1:]))
    return np.clip(points, 0, 1), vectors[0] ** 2


@lru_cache(maxsize=256)
def breakthrough_curves(mean_ve: float, attack_rate: float, days: int) -> tuple[Floats, Floats]:
    """Follow people from the start of their vaccination day, averaging over individual VE.

    Parameters
    ----------
    mean_ve, attack_rate, days
        As in `Setting`.

    Returns
    -------
    uninfected, infected : ndarray
        For 0 to `days` days completed: the share still uninfected, and the share infected on the
        next day. They are shared, so do not alter them.
    """
    alpha, beta = beta_shapes(mean_ve)
    leak, weights = _beta_quadrature(beta, alpha, min(days // 2 + 2, _MAX_NODES))
    risk = attack_rate * leak
    escaped = weights * (1 - risk) ** np.arange(days + 1)[:, np.newaxis]
    return escaped.sum(axis=1), (escaped * risk).sum(axis=1)
