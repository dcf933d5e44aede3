"""Which moves make up a sweep. A parameter with a tight prior is a poor pivot."""

import numpy as np

from vebias.core.arrays import Floats, Ints
from vebias.selection import moves
from vebias.selection.mixtures import BOTH, FIRST, NEITHER, SECOND, WEIGHT
from vebias.selection.population import RISK, SHARE, TESTING, UPTAKE

__all__ = ["schedule"]

# One prior is clearly tighter than another when its variance is this many times smaller.
_CLEARLY = 4.0

Row = tuple[int, ...]


def _looser(first: float, second: float) -> int:
    if first > _CLEARLY * second:
        return FIRST
    return SECOND if second > _CLEARLY * first else BOTH


def _sparing_tight_cells(pivots: list[int], variance: Floats) -> list[int]:
    """In each group, let the risk give way in place of a cell whose testing is well known."""
    spared = list(pivots)
    freedom = np.maximum(variance[TESTING : TESTING + 4], variance[TESTING + 4 :])
    for group in (0, 1):
        cell = min(group, 2 + group, key=lambda cell: freedom[cell])
        if variance[RISK + group] > _CLEARLY * freedom[cell]:
            spared[cell] = NEITHER
    return spared


def _in_group(group: int, pivots: list[int]) -> list[int]:
    """Blank the pivots that a move within one group ignores, so that repeats can be seen."""
    return [pivot if cell & 1 == group else BOTH for cell, pivot in enumerate(pivots)]


def schedule(shapes: Floats, *, unknown: bool) -> Ints:
    """List the moves of one sweep, a row each, for priors of these (failures, successes).

    Parameters
    ----------
    shapes : ndarray
        The prior, from `shapes_of`.
    unknown : bool
        Whether anyone's vaccination status is unknown.

    Returns
    -------
    ndarray
        Each move's kind, subject and pivots.
    """
    variance = (1 / shapes).sum(axis=1)  # of the log odds, roughly
    even = [BOTH] * 4
    loose = [_looser(variance[at], variance[at + 4]) for at in range(TESTING, TESTING + 4)]
    sparing = _sparing_tight_cells(loose, variance)
    uptake = _looser(variance[UPTAKE], variance[UPTAKE + 1])

    rows: list[Row] = [(moves.ALONE, subject, BOTH, *even) for subject in range(len(shapes))]
    for by_uptake, by_testing in ((BOTH, even), (uptake, sparing)):
        rows.append((moves.ALONG, SHARE, by_uptake, *by_testing))
        rows.append((moves.ALONG, UPTAKE, BOTH, *by_testing))
        for group in (0, 1):
            rows.append((moves.MEMBERSHIP, group, BOTH, *_in_group(group, by_testing)))
    for cell in range(4):
        rows.append((moves.ALONG, TESTING + cell, BOTH, *even))
        if sparing[cell] == NEITHER:
            pivots = _in_group(cell & 1, sparing)
            rows += [(moves.ALONG, TESTING + cell + shift, BOTH, *pivots) for shift in (0, 4)]
        elif loose[cell] != BOTH:
            tighter = TESTING + cell + (4 if loose[cell] == FIRST else 0)
            rows.append((moves.ALONG, tighter, BOTH, *loose))
    if unknown:
        if variance[SHARE] > _CLEARLY * variance[UPTAKE:RISK].max():
            uptake = WEIGHT
        for kind in (moves.UNKNOWN, moves.COVERAGE):
            rows += [(kind, 0, BOTH, *even), (kind, 0, uptake, *loose)]
    rows += [(moves.SWAP, subject, BOTH, *even) for subject in (0, 1, moves.BOTH_GROUPS)]
    # T0 changes mostly through these, so they come twice even where the two lists are the same.
    infection = [
        [(moves.INFECTION, group, BOTH, *pivots) for group in (0, 1)] for pivots in (even, loose)
    ]
    return np.array([*infection[0], *dict.fromkeys(rows), *infection[1]], dtype=np.int64)
