import numba
import numpy as np
import pytest
from scipy import stats

from vebias.core.binomial import _log_mass_ratio, binomial

pytestmark = pytest.mark.slow


@numba.njit
def many(random, n, p, size):
    return np.array([binomial(random, n, p) for _ in range(size)])


@pytest.mark.parametrize(
    ("n", "p"),
    [(1, 0.3), (19, 0.5), (20, 0.5), (101, 0.9), (1000, 0.0099), (3e5, 0.37), (2e10, 1e-10),
     (2e10, 1e-9), (2e10, 0.6)],
)  # fmt: skip
def test_variates_follow_scipys_distribution(n, p):
    draws, exact = many(np.random.default_rng(0), float(n), p, 200_000), stats.binom(int(n), p)
    edges = np.unique([-1, *exact.ppf(np.linspace(0.001, 0.999, 60)), n])
    seen = np.histogram(draws, edges + 0.5)[0]
    assert stats.chisquare(seen, len(draws) * np.diff(exact.cdf(edges))).pvalue > 0.001


@pytest.mark.parametrize(("n", "p", "k"), [(25, 0.45, 0), (25, 0.45, 25), (1e5, 0.2, 20_400)])
def test_the_acceptance_bound_is_the_ratio_of_masses(n, p, k):
    mode, exact = np.floor((n + 1) * p), stats.binom(int(n), p)
    found = _log_mass_ratio(float(k), mode, float(n), p / (1 - p))
    assert found == pytest.approx(exact.logpmf(k) - exact.logpmf(mode), abs=1e-8)


@pytest.mark.parametrize(("n", "p"), [(0.0, 0.4), (50.0, 0.0), (50.0, 1.0)])
def test_certain_outcomes(n, p):
    assert set(many(np.random.default_rng(0), n, p, 100)) == {n * p}
