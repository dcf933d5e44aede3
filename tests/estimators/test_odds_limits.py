import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from vebias.estimators.odds_limits import ODDS_METHODS, odds_ratio_limits

cells = st.one_of(st.integers(0, 4), st.integers(0, 300))
huge = st.one_of(st.integers(0, 3), st.integers(0, 10**6), st.integers(0, 10**12))


def limits(table, method, level=0.95):
    return [float(limit[0]) for limit in odds_ratio_limits(*table, method=method, level=level)]


def tail(table, ratio, observed_share):
    """Sum the whole conditional distribution, from SciPy's central one."""
    a, b, c, d = table
    support = np.arange(max(0, a - d), a + min(b, c) + 1)
    logs = stats.hypergeom.logpmf(support, sum(table), a + b, a + c) + support * np.log(ratio)
    weights = np.exp(logs - logs.max())
    return (weights[support > a].sum() + observed_share * weights[support == a][0]) / weights.sum()


@pytest.mark.parametrize("table", [(7, 3, 2, 9), (0, 12, 5, 8), (4, 0, 0, 4), (0, 5, 0, 7)])
def test_exact_limits_are_scipys(table):
    theirs = stats.contingency.odds_ratio(np.reshape(table, (2, 2))).confidence_interval()
    assert limits(table, "exact") == pytest.approx(theirs, rel=1e-7)


@given(st.tuples(cells, cells, cells, cells), st.sampled_from([0.1, 0.8, 0.95, 0.999999]))
@pytest.mark.parametrize(("method", "share"), [("exact", 1), ("mid-p", 0.5)])
def test_conditional_limits_leave_the_stated_tails(method, share, table, level):
    a, b, c, d = table
    low, high = limits(table, method, level)
    for limit, turned in [(low, table), (1 / high, (b, a, d, c))]:
        if min(turned[0], turned[3]) == 0:
            assert limit == 0
        else:
            assert tail(turned, limit, share) == pytest.approx((1 - level) / 2, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("scale", [0.99, 1.01])
def test_the_approximation_for_huge_tables_joins_the_exact_sum(scale):
    table = tuple(int(scale * cell) for cell in (133_333, 1_200_000, 1_200_000, 1_200_000))
    low = limits(table, "exact")[0]
    assert tail(table, low * (1 - 1e-5), 1) < 0.025 < tail(table, low * (1 + 1e-5), 1)


@pytest.mark.parametrize("table", [(7, 3, 2, 9), (198, 1591, 267, 1198), (0, 47, 21305, 21258)])
def test_cornfield_limits_are_where_pearsons_test_turns(table):
    a, b, c, d = table
    ratio = limits(table, "cornfield")[1]
    shift = optimize.brentq(lambda k: (a + k) * (d + k) - ratio * (b - k) * (c - k), 0, min(b, c))
    fitted = np.array(table) + shift * np.array([1, -1, -1, 1])
    assert stats.chisquare(table, fitted).statistic == pytest.approx(stats.chi2.isf(0.05, 1))


@given(st.tuples(huge, huge, huge, huge), st.sampled_from(ODDS_METHODS))
def test_limits_surround_the_estimate_at_any_size(table, method):
    a, b, c, d = table
    low, high = limits(table, method)
    if method == "woolf" and 0 in table:
        assert np.isnan([low, high]).all()
    else:
        assert 0 <= low < high
        assert low * b * c <= a * d
        assert high == np.inf if b * c == 0 else a * d / (b * c) <= high


@pytest.mark.parametrize(("risk1", "risk0"), [(0.01, 0.3), (0.1, 0.1), (0.5, 0.95)])
def test_the_exact_interval_never_undercovers(risk1, risk0):
    a, c = (grid.ravel() for grid in np.meshgrid(np.arange(21), np.arange(31)))
    low, high = odds_ratio_limits(a, 20 - a, c, 30 - c, method="exact", level=0.95)
    truth = risk1 / (1 - risk1) * (1 - risk0) / risk0
    chance = stats.binom.pmf(a, 20, risk1) * stats.binom.pmf(c, 30, risk0)
    assert chance[(low <= truth) & (truth <= high)].sum() >= 0.95
