"""One Metropolis chain on the marginal likelihood of the counts. No step depends on their size."""

import math

import numpy as np

from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel_with
from vebias.selection.counts import Counts, as_table
from vebias.selection.mixtures import BOTH, solve
from vebias.selection.moves import (
    ALONG,
    KIND,
    SWAP,
    coverage,
    membership,
    outcomes,
    propose,
    set_memberships,
)
from vebias.selection.population import RISK, TESTING
from vebias.selection.schedule import schedule

__all__ = ["Chain"]

_ACCEPTANCE = 0.33
_SHORTEST = 0.35  # of a step: tiny moves would be accepted, but waste a turn
_LONGEST_STEP = 3.0
_BLOCK = 1_000  # sweeps whose random numbers are drawn at once
_STAGE = 30  # sweeps on each rung on the way up

lean_kernel = kernel_with(_nrt=False)


@lean_kernel
def _log_likelihood(odds: Floats, table: Floats, unknown: float) -> float:
    covered = coverage(odds)
    total = untested = 0.0
    for group in range(2):
        size = (covered if group else 1.0) / (1 + covered)
        negative, positive, missed_uninfected, missed_infected = outcomes(odds, group)
        missed = size * (missed_uninfected + missed_infected)
        total += table[group, 0] * math.log(size * negative)
        total += table[group, 1] * math.log(size * positive)
        total += table[group, 2] * math.log(missed)
        untested += missed
    return total + unknown * math.log(untested) if unknown else total


@lean_kernel
def _log_prior_ratio(old: Floats, new: Floats, shapes: Floats, jacobian: float) -> float:
    """Compare densities of the log odds, with the Jacobian. An impossible state gives -inf."""
    total, product = 0.0, jacobian
    for at in range(len(old)):
        if new[at] == old[at]:
            continue
        if not 0 < new[at] < math.inf:
            return -math.inf
        ratio, shrinkage = new[at] / old[at], (1 + old[at]) / (1 + new[at])
        failures, successes = shapes[at, 0], shapes[at, 1]
        if failures == 1 and successes == 1:
            product *= ratio * shrinkage * shrinkage
        else:
            total += successes * math.log(ratio * shrinkage) + failures * math.log(shrinkage)
    return total + math.log(product) if 0 < product < math.inf else -math.inf


@lean_kernel
def _factor(step: float, uniform: float) -> float:
    """Draw a factor as likely as its reciprocal, without the exponential function."""
    root = 1 + step * (_SHORTEST + (1 - _SHORTEST) * abs(2 * uniform - 1))
    root *= root
    root *= root
    return root * root if uniform < 0.5 else 1 / (root * root)


@lean_kernel
def _sweep(
    odds: Floats,
    trial: Floats,
    steps: Floats,
    moves: Ints,
    shapes: Floats,
    table: Floats,
    unknown: float,
    uniforms: Floats,
    gain: float,
) -> None:
    """Try each move once. A positive `gain` also tunes the steps."""
    current = _log_likelihood(odds, table, unknown)
    for number in range(len(moves)):
        move, chance = moves[number], uniforms[number, 0]
        if move[KIND] == SWAP and chance < 0.5:  # always swapping would undo the last swap
            continue
        for at in range(len(odds)):
            trial[at] = odds[at]
        jacobian = propose(odds, trial, move, _factor(steps[number], chance))
        log_ratio = _log_prior_ratio(odds, trial, shapes, jacobian)
        proposed = _log_likelihood(trial, table, unknown) if move[KIND] < ALONG else current
        log_ratio += proposed - current
        accepted = log_ratio >= 0 or uniforms[number, 1] < math.exp(log_ratio)
        if accepted:
            current = proposed
            for at in range(len(odds)):
                odds[at] = trial[at]
        if gain:
            tuned = steps[number] * (1 + gain * (accepted - _ACCEPTANCE))
            steps[number] = min(tuned, _LONGEST_STEP)


@lean_kernel
def _exchange(odds: Floats, shapes: Floats, rung: int, uniform: float) -> None:
    """Offer to trade the states of two neighbouring rungs, which differ only in their priors."""
    lower, upper = odds[rung], odds[rung + 1]
    log_ratio = _log_prior_ratio(lower, upper, shapes[rung], 1.0)
    log_ratio += _log_prior_ratio(upper, lower, shapes[rung + 1], 1.0)
    if uniform < math.exp(log_ratio):
        for at in range(len(lower)):
            lower[at], upper[at] = upper[at], lower[at]


@lean_kernel
def _advance(
    odds: Floats,
    steps: Floats,
    shapes: Floats,
    trial: Floats,
    moves: Ints,
    table: Floats,
    unknown: float,
    uniforms: Floats,
    gains: Floats,
    path: Floats,
) -> None:
    """Sweep every rung (the first axis of three arguments), and record the path of the last."""
    for sweep in range(len(gains)):
        for rung in range(len(odds)):
            here, chances, gain = odds[rung], uniforms[sweep, rung], gains[sweep]
            _sweep(here, trial, steps[rung], moves, shapes[rung], table, unknown, chances, gain)
        for rung in range(sweep & 1, len(odds) - 1, 2):
            _exchange(odds, shapes, rung, uniforms[sweep, rung, len(moves), 0])
        for at in range(len(trial)):
            path[sweep, at] = odds[len(odds) - 1, at]


def _dispersed_start(counts: Counts, random: np.random.Generator) -> Floats:
    """Start anywhere on the ridge, and up to three standard errors off it in each count."""

    def any_odds(size: int) -> Floats:
        return (1 - random.random(size)) / (1 - random.random(size))

    table = as_table(counts) + 1
    split = random.random()
    table[:, 2] += counts.unknown * np.array([split, 1 - split])
    table *= (1 + 3 * random.random((2, 3)) / np.sqrt(table)) / (1 + 1.5 / np.sqrt(table))
    odds = any_odds(TESTING + 8)
    sizes = table[:, 0] + table[:, 1] + table[:, 2]
    set_memberships(odds, sizes[1] / sizes[0], *any_odds(2))
    for group, infected in enumerate(any_odds(2)):
        missed = table[group, 2] * np.array([1, infected]) / (1 + infected)
        odds[RISK + group] = (table[group, 1] + missed[1]) / (table[group, 0] + missed[0])
        for result in (0, 1):
            at, target = TESTING + 2 * result + group, table[group, result] / missed[result]
            weight = membership(odds, group)
            _, odds[at], odds[at + 4] = solve(weight, odds[at], odds[at + 4], target, BOTH)
    return odds


def _ladder(shapes: Floats) -> Floats:
    """List priors from near uniform to the real one, each close enough to trade with the next."""
    ladder = [shapes]
    while (rung := ladder[0]).max() > 1.5 or rung.min() < 0.5:
        ladder.insert(0, np.where(rung > 1, (rung + 1) / 2, np.minimum(1.4 * rung, 1)))
    return np.array(ladder)


class Chain:
    """A chain with its own random stream, which starts from a dispersed point.

    It reaches the prior by a ladder of weaker ones, from uniform up. It then runs on the top rung
    alone, or, once `tempered` is set, on every rung with exchanges, which lets it change mode.
    """

    def __init__(self, counts: Counts, shapes: Floats, seed: np.random.SeedSequence) -> None:
        self.tempered = False
        self.sweeps = 0
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._data = as_table(counts), float(counts.unknown)
        self._moves = schedule(shapes, unknown=counts.unknown > 0)
        self._shapes = _ladder(shapes)
        self._odds = np.tile(_dispersed_start(counts, self._random), (self.rungs, 1))
        cautious = 1 / math.sqrt(counts.total + 4)
        steps = np.where(self._moves[:, KIND] < ALONG, cautious, 0.3)
        self._steps = np.tile(steps, (self.rungs, 1))
        for rung in range(self.rungs - 1):
            self._run(np.full(_STAGE, 0.4), slice(rung, rung + 1))
            self._odds[rung + 1], self._steps[rung + 1] = self._odds[rung], self._steps[rung]

    @property
    def rungs(self) -> int:
        """The height of the ladder; 1 for uniform priors."""
        return len(self._shapes)

    def _run(self, gains: Floats, rungs: slice | None = None) -> Floats:
        rungs = rungs or slice(0 if self.tempered else -1, None)
        state = self._odds[rungs], self._steps[rungs], self._shapes[rungs]
        trial, path = np.empty(self._odds.shape[1]), np.empty((len(gains), self._odds.shape[1]))
        uniforms = self._random.random((len(gains), len(state[0]), len(self._moves) + 1, 2))
        _advance(*state, trial, self._moves, *self._data, uniforms, gains, path)
        self.sweeps += len(gains)
        return path

    def tune(self, sweeps: int) -> None:
        """Warm up, and adjust the steps by less and less. They are fixed while drawing."""
        for start in range(0, sweeps, _BLOCK):
            self._run(1 / np.sqrt(4 + np.arange(start, min(start + _BLOCK, sweeps))))

    def draw(self, draws: int, thinning: int) -> Floats:
        """Give the odds after every `thinning` sweeps, a row a draw."""
        sweeps, kept = draws * thinning, []
        for start in range(0, sweeps, _BLOCK):
            path = self._run(np.zeros(min(_BLOCK, sweeps - start)))
            kept.append(path[(-1 - start) % thinning :: thinning].copy())
        return np.concatenate(kept)
