"""The random numbers of the authors' script, which restarts one legacy generator for every set."""

from typing import NamedTuple

import numpy as np

from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel
from vebias.rollout.protection import beta_shapes

__all__ = ["Opening", "Stream", "open_stream", "succeeds", "take"]


class Opening(NamedTuple):
    """The draws that depend only on the seed, n and mean VE.

    Attributes
    ----------
    vax_draws, test_draws, ve : ndarray
        For each person: the uniforms that decide their willingness, and their own VE.
    ahead : ndarray
        The uniforms that follow, if they were drawn in advance so that sets can share them.
    rng : Generator
        The source of the uniforms otherwise.
    """

    vax_draws: Floats
    test_draws: Floats
    ve: Floats
    ahead: Floats
    rng: np.random.Generator


class Stream(NamedTuple):
    """One set's place in the uniforms that follow an `Opening`."""

    ahead: Floats
    rng: np.random.Generator
    position: Ints


def open_stream(seed: int, n: int, mean_ve: float, ahead: int) -> Opening:
    """Make a set's first draws.

    Parameters
    ----------
    seed : int
        As given to `numpy.random.seed`.
    n, mean_ve
        As in `Setting`.
    ahead : int
        How many further uniforms to draw now: none, or at least as many as will be taken.

    Returns
    -------
    Opening
        The draws.
    """
    bits = np.random.MT19937()
    legacy = np.random.RandomState(bits)
    legacy.seed(seed)
    return Opening(
        vax_draws=legacy.random_sample(n),
        test_draws=legacy.random_sample(n),
        ve=legacy.beta(*beta_shapes(mean_ve), n),
        ahead=legacy.random_sample(ahead),
        rng=np.random.Generator(bits),  # the same uniforms, through an interface that numba takes
    )


@kernel
def take(stream: Stream, count: int) -> Floats:
    """Give the next uniforms."""
    if stream.ahead.size:
        stream.position[0] += count
        return stream.ahead[stream.position[0] - count : stream.position[0]]
    uniforms = np.empty(count)
    for index in range(count):
        uniforms[index] = stream.rng.random()
    return uniforms


@kernel
def succeeds(uniform: float, chance: float) -> bool:
    """Decide a Bernoulli draw as NumPy's legacy binomial does. A NaN uniform fails."""
    return ((chance <= 0.5) & (uniform > 1 - chance)) | ((chance > 0.5) & (uniform <= chance))
