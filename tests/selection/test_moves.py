"""Each proposal is reversible, reports its true Jacobian, and stays on the ridge if it says so."""

import numpy as np
import pytest

from tests.selection import reference
from vebias import selection
from vebias.selection import moves
from vebias.selection.priors import shapes_of
from vebias.selection.schedule import schedule

FACTOR = 1.05
PRIORS = [
    *selection.PRIORS,
    {"uptake": {"mean": 0.4, "weight": 500}, "testing_infected": {"mean": 0.5, "weight": 500}},
    {f"testing_infected_vaccinated_{s}": {"mean": 0.5, "weight": 10 + 500 * s} for s in (0, 1)},
    {"uptake_0": {"mean": 0.5, "weight": 500}},
    {"uptake_1": {"mean": 0.5, "weight": 500}},
]
MOVES = np.unique(
    np.vstack([schedule(shapes_of(selection.as_prior(p)), unknown=True) for p in PRIORS]), axis=0
)


def apply(odds, move, factor):
    new = odds.copy()
    return new, moves.propose(odds, new, move, factor)


def observable(odds):
    return reference.shares(dict(zip(selection.PARAMETERS, odds / (1 + odds), strict=True)))


@pytest.fixture(scope="module")
def proposals():
    found = []
    for odds in np.exp(np.random.RandomState(0).normal(size=(4, 13))):
        for move in MOVES:
            new, jacobian = apply(odds, move, FACTOR)
            if (new > 0).all() and jacobian > 0:
                found.append((odds, move, new, jacobian))
    assert len({tuple(move) for _, move, _, _ in found}) == len(MOVES)
    return found


def test_the_reciprocal_factor_undoes_a_move(proposals):
    for odds, move, new, jacobian in proposals:
        back, inverse = apply(new, move, 1 / FACTOR)
        assert back == pytest.approx(odds, rel=1e-9), move
        assert inverse * jacobian == pytest.approx(1, rel=1e-9), move


def test_jacobians_match_finite_differences(proposals):
    step = 1e-6
    for odds, move, _, jacobian in proposals:
        up, down = (
            np.log([apply(odds * np.exp(row), move, FACTOR)[0] for row in shift * np.eye(13)])
            for shift in (step, -step)
        )
        assert abs(np.linalg.det((up - down) / (2 * step))) == pytest.approx(jacobian, 1e-5), move


def test_moves_that_skip_the_likelihood_leave_it_unchanged(proposals):
    for odds, move, new, _ in proposals:
        if move[moves.KIND] >= moves.ALONG:
            assert observable(new) == pytest.approx(observable(odds), rel=1e-10), move


def test_moves_of_unknown_status_change_only_how_the_untested_are_shared(proposals):
    for odds, move, new, _ in proposals:
        if move[moves.KIND] in (moves.UNKNOWN, moves.COVERAGE):
            before, after = observable(odds), observable(new)
            assert after[[0, 1, 3, 4]] == pytest.approx(before[[0, 1, 3, 4]], rel=1e-10), move
            assert after[5] > before[5]
