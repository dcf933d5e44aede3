"""Proposals that travel along the ridge of equal likelihood.

The state is the odds of the 13 parameters, and densities are over their logarithms. A move
multiplies one odds by a factor, then solves for other parameters (the pivots) so that the
probabilities that the data fix stay as they were. Each returns its Jacobian. Any two ways of
splitting a table into nested log odds have a Jacobian of 1, so only the pivots contribute.

Only arithmetic and square roots touch the state. They are exactly rounded on every processor, so
a seed gives the same chain everywhere, unless a logarithm's last bit decides an acceptance.
"""

from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel_with
from vebias.selection.mixtures import NEITHER, mix, slope, solve
from vebias.selection.population import RISK, SHARE, TESTING, UPTAKE

__all__ = ["propose"]

# Kinds of move. Those before ALONG change the likelihood, and the rest leave it as it is.
ALONE = 0  # one parameter
UNKNOWN = 1  # the vaccination status of the untested, with the share of them infected held
COVERAGE = 2  # the same, with the risks held
ALONG = 3  # one of p, r and q, with pivots
MEMBERSHIP = 4  # the mix of subsets in one vaccination group
INFECTION = 5  # the share of one group's untested who are infected
SWAP = 6  # exchange the subsets' labels in one group, or in both

# A move is a row: kind, subject, the pivot for coverage, then the pivots for cells 2 l + v.
KIND, SUBJECT, COVERAGE_PIVOT, CELL_PIVOTS = 0, 1, 2, 3
BOTH_GROUPS = 2

lean_kernel = kernel_with(_nrt=False)


@lean_kernel
def coverage(odds: Floats) -> float:
    """Give the odds of being vaccinated."""
    return mix(odds[SHARE], odds[UPTAKE], odds[UPTAKE + 1])


@lean_kernel
def membership(odds: Floats, group: int) -> float:
    """Give the odds of being in subset 1, given vaccination status."""
    unvaccinated = odds[SHARE] * (1 + odds[UPTAKE]) / (1 + odds[UPTAKE + 1])
    return float(unvaccinated * odds[UPTAKE + 1] / odds[UPTAKE] if group else unvaccinated)


@lean_kernel
def testing(odds: Floats, cell: int) -> float:
    """Give the odds of being tested in cell 2 l + v."""
    return mix(membership(odds, cell & 1), odds[TESTING + cell], odds[TESTING + 4 + cell])


@lean_kernel
def outcomes(odds: Floats, group: int) -> tuple[float, float, float, float]:
    """Split a group into negative, positive, untested uninfected and untested infected."""
    uninfected, infected = testing(odds, group), testing(odds, 2 + group)
    spared = 1 / (1 + odds[RISK + group])
    missed_uninfected = spared / (1 + uninfected)
    missed_infected = spared * odds[RISK + group] / (1 + infected)
    negative, positive = missed_uninfected * uninfected, missed_infected * infected
    return negative, positive, missed_uninfected, missed_infected


@lean_kernel
def set_memberships(odds: Floats, covered: float, unvaccinated: float, vaccinated: float) -> None:
    """Set p and r from the coverage and each group's membership."""
    odds[SHARE] = mix(covered, unvaccinated, vaccinated)
    odds[UPTAKE] = covered * (1 + unvaccinated) / (1 + vaccinated)
    odds[UPTAKE + 1] = odds[UPTAKE] * vaccinated / unvaccinated


@lean_kernel
def _set_coverage(old: Floats, new: Floats, target: float, pivot: int) -> float:
    share, first, second = solve(new[SHARE], new[UPTAKE], new[UPTAKE + 1], target, pivot)
    new[SHARE], new[UPTAKE], new[UPTAKE + 1] = share, first, second
    before = slope(old[SHARE], old[UPTAKE], old[UPTAKE + 1], pivot)
    return before / slope(share, first, second, pivot)


@lean_kernel
def _set_testing(old: Floats, new: Floats, cell: int, target: float, move: Ints) -> float:
    pivot, at = move[CELL_PIVOTS + cell], TESTING + cell
    if not target > 0:
        return 0.0
    weight, first, second = solve(membership(new, cell & 1), new[at], new[at + 4], target, pivot)
    new[at], new[at + 4] = first, second
    before = slope(membership(old, cell & 1), old[at], old[at + 4], pivot)
    return before / slope(weight, first, second, pivot)


@lean_kernel
def set_outcomes(
    old: Floats, new: Floats, group: int, shares: tuple[float, float, float, float], move: Ints
) -> float:
    """Set a group's risk, and the pivots of its testing, to give these `outcomes`."""
    negative, positive, missed_uninfected, missed_infected = shares
    new[RISK + group] = (positive + missed_infected) / (negative + missed_uninfected)
    jacobian = 1.0
    if move[CELL_PIVOTS + group] != NEITHER:
        jacobian *= _set_testing(old, new, group, negative / missed_uninfected, move)
    if move[CELL_PIVOTS + 2 + group] != NEITHER:
        jacobian *= _set_testing(old, new, 2 + group, positive / missed_infected, move)
    return jacobian


@lean_kernel
def _restore(old: Floats, new: Floats, group: int, move: Ints) -> float:
    """Bring back a group's test results. If one cell has no pivot, the risk gives way instead."""
    if move[CELL_PIVOTS + group] != NEITHER and move[CELL_PIVOTS + 2 + group] != NEITHER:
        jacobian = _set_testing(old, new, group, testing(old, group), move)
        return jacobian * _set_testing(old, new, 2 + group, testing(old, 2 + group), move)
    negative, positive, missed_uninfected, missed_infected = outcomes(old, group)
    untested = missed_uninfected + missed_infected
    if move[CELL_PIVOTS + group] == NEITHER:
        uninfected = negative / testing(new, group)
        infected = untested - uninfected
        jacobian = missed_infected / infected
    else:
        infected = positive / testing(new, 2 + group)
        uninfected = untested - infected
        jacobian = missed_uninfected / uninfected
    return jacobian * set_outcomes(
        old, new, group, (negative, positive, uninfected, infected), move
    )


@lean_kernel
def _along(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    subject = move[SUBJECT]
    new[subject] *= factor
    if subject < RISK:
        jacobian = _set_coverage(old, new, coverage(old), move[COVERAGE_PIVOT])
        return jacobian * _restore(old, new, 0, move) * _restore(old, new, 1, move)
    cell = (subject - TESTING) & 3
    if move[CELL_PIVOTS + cell] == NEITHER:
        return _restore(old, new, cell & 1, move)
    return _set_testing(old, new, cell, testing(old, cell), move)


@lean_kernel
def _membership(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    group = move[SUBJECT]
    unvaccinated = membership(old, 0) * (1.0 if group else factor)
    vaccinated = membership(old, 1) * (factor if group else 1.0)
    set_memberships(new, coverage(old), unvaccinated, vaccinated)
    return _restore(old, new, group, move)


@lean_kernel
def _infection(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    negative, positive, uninfected, infected = outcomes(old, move[SUBJECT])
    scale = (uninfected + infected) / (uninfected + infected * factor)
    shares = (negative, positive, uninfected * scale, infected * factor * scale)
    return set_outcomes(old, new, move[SUBJECT], shares, move)


@lean_kernel
def _unknown(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    covered, first, second = coverage(old), outcomes(old, 0), outcomes(old, 1)
    missed_first, missed_second = first[2] + first[3], covered * (second[2] + second[3])
    scale = (missed_first + missed_second) / (missed_first + missed_second * factor)
    first = (first[0], first[1], first[2] * scale, first[3] * scale)
    second = (second[0], second[1], second[2] * scale * factor, second[3] * scale * factor)
    growth = (second[0] + second[1] + second[2] + second[3]) / (
        first[0] + first[1] + first[2] + first[3]
    )
    jacobian = _set_coverage(old, new, covered * growth, move[COVERAGE_PIVOT])
    jacobian *= set_outcomes(old, new, 0, first, move)
    return jacobian * set_outcomes(old, new, 1, second, move)


@lean_kernel
def _coverage(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    covered = coverage(old)
    jacobian = _set_coverage(old, new, covered * factor, move[COVERAGE_PIVOT])
    for cell in range(4):
        growth = (factor if cell & 1 else 1.0) * (1 + covered) / (1 + covered * factor)
        before = testing(old, cell)
        after = before / (growth + before * (growth - 1))
        jacobian *= _set_testing(old, new, cell, after, move) * (1 + after) / (1 + before)
    return jacobian


@lean_kernel
def _swap(old: Floats, new: Floats, subject: int) -> float:
    unvaccinated = membership(old, 0) if subject == 1 else 1 / membership(old, 0)
    vaccinated = membership(old, 1) if subject == 0 else 1 / membership(old, 1)
    set_memberships(new, coverage(old), unvaccinated, vaccinated)
    for cell in range(4):
        if subject == BOTH_GROUPS or subject == cell & 1:
            at = TESTING + cell
            new[at], new[at + 4] = old[at + 4], old[at]
    return 1.0


@lean_kernel
def propose(old: Floats, new: Floats, move: Ints, factor: float) -> float:
    """Apply a move to `new`, a copy of `old`, and give its Jacobian. 1 / `factor` undoes it."""
    kind = move[KIND]
    if kind == ALONE:
        new[move[SUBJECT]] *= factor
        return 1.0
    if kind == ALONG:
        return _along(old, new, move, factor)
    if kind == MEMBERSHIP:
        return _membership(old, new, move, factor)
    if kind == INFECTION:
        return _infection(old, new, move, factor)
    if kind == UNKNOWN:
        return _unknown(old, new, move, factor)
    if kind == COVERAGE:
        return _coverage(old, new, move, factor)
    return _swap(old, new, move[SUBJECT])
