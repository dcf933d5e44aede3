import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.stats.proportion import confint_proportions_2indep

from vebias import trials

STANDARD = ["koopman", "miettinen-nurminen", "katz", "exact"]


@st.composite
def two_arms(draw, fewest=0, most=2000):
    sizes = [draw(st.integers(2 * fewest + 1, most)) for _ in range(2)]
    cases = [draw(st.integers(fewest, size - fewest)) for size in sizes]
    return cases[0], sizes[0], cases[1], sizes[1]


def ratio_limits(*counts, **options):
    result = trials.efficacy(*counts, **options)
    return 1 - result.upper, 1 - result.lower


@pytest.mark.parametrize(
    ("counts", "method", "published", "digits"),
    [
        ((7, 34, 1, 34), "koopman", (1.2209, 42.5757), 4),
        ((7, 34, 1, 34), "miettinen-nurminen", (1.2086, 43.0330), 4),
        ((36, 40, 16, 80), "koopman", (2.940, 7.152), 3),
        ((0, 1131, 18, 1129), "koopman", (0, 0.2124), 4),
        ((8, 2214, 162, 2222), "beta-binomial", (0.024, 0.097), 3),
        ((0, 154, 16, 147), "exact", (0, 0.2475), 4),
    ],
)
def test_outside_values(counts, method, published, digits):
    found = ratio_limits(*counts, method=method)
    assert found == pytest.approx(published, abs=0.5 * 10**-digits)


@given(two_arms(fewest=1))
def test_katz_equals_scipy(counts):
    expected = stats.contingency.relative_risk(*counts).confidence_interval(0.9)
    assert ratio_limits(*counts, method="katz", level=0.9) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("counts", [(30, 5807, 101, 5829), (12, 200, 30, 100), (45, 90, 20, 70)])
@pytest.mark.parametrize(
    ("method", "corrected"), [("koopman", False), ("miettinen-nurminen", True)]
)
def test_score_intervals_equal_statsmodels(counts, method, corrected):
    expected = confint_proportions_2indep(
        *counts, compare="ratio", method="score", correction=corrected
    )
    assert ratio_limits(*counts, method=method) == pytest.approx(expected, rel=1e-5)


@given(two_arms(fewest=1, most=300))
def test_pearsons_statistic_is_critical_at_koopmans_limits(counts):
    x1, n1, x0, n0 = counts
    for ratio in ratio_limits(*counts):

        def slope(p, ratio=ratio):
            return (x1 + x0) / p - (n1 - x1) * ratio / (1 - ratio * p) - (n0 - x0) / (1 - p)

        risk = optimize.brentq(slope, 1e-12, min(1, 1 / ratio) * (1 - 1e-12), xtol=1e-15)
        fitted = [(x1, n1, ratio * risk), (x0, n0, risk)]
        pearson = sum((x - n * p) ** 2 / (n * p * (1 - p)) for x, n, p in fitted)
        assert pearson == pytest.approx(stats.chi2.ppf(0.95, 1), rel=1e-6)


@given(st.integers(0, 300), st.integers(1, 300), st.floats(0.1, 1e4), st.floats(0.1, 1e4))
def test_exact_equals_scipys_binomial_interval(x1, x0, time1, time0):
    shares = stats.binomtest(x1, x1 + x0).proportion_ci(0.95, "exact")
    expected = [share / (1 - share) * time0 / time1 for share in shares]
    assert ratio_limits(x1, time1, x0, time0, method="exact") == pytest.approx(expected, rel=1e-6)


def test_beta_binomial_takes_a_prior():
    shares = stats.beta.interval(0.95, 3.5, 20.5)
    found = ratio_limits(3, 200, 20, 100, method="beta-binomial", prior=(0.5, 0.5))
    assert found == pytest.approx([share / (1 - share) / 2 for share in shares])


@given(two_arms(fewest=1), st.sampled_from(STANDARD))
def test_swapping_the_arms_inverts_the_interval(counts, method):
    low, high = ratio_limits(*counts, method=method)
    swapped = ratio_limits(*counts[2:], *counts[:2], method=method)
    assert swapped == pytest.approx((1 / high, 1 / low), rel=1e-7)


@given(two_arms(), st.sampled_from(["koopman", "miettinen-nurminen", "exact"]))
def test_intervals_nest_around_the_estimate(counts, method):
    narrow, wide = (trials.efficacy(*counts, method=method, level=v) for v in (0.8, 0.99))
    assert wide.lower <= narrow.lower < narrow.upper <= wide.upper <= 1
    if counts[0] + counts[2]:
        assert narrow.lower <= narrow.estimate <= narrow.upper


@pytest.mark.parametrize("method", trials.METHODS)
@pytest.mark.parametrize("size", [1, 100, 5_000_000, 10**12])
def test_extreme_counts_give_numbers_or_a_reason(method, size):
    for x1 in {0, 1, size // 2, size}:
        for x0 in {0, 1, size // 2, size}:
            result = trials.efficacy(x1, size, x0, size, method=method)
            values = [result.estimate, result.lower, result.upper]
            assert all(map(math.isfinite, values)) or result.note
            assert not result.lower > result.upper


def test_no_cases_leaves_every_efficacy_open():
    result = trials.efficacy(0, 100, 0, 100)
    assert math.isnan(result.estimate)
    assert (result.lower, result.upper) == (-math.inf, 1)
    assert "Neither arm has a case" in str(result)


def test_ten_million_people():
    counts = (15_000, 5_000_000, 50_000, 5_000_000)
    katz = ratio_limits(*counts, method="katz")
    for method in ("koopman", "miettinen-nurminen", "exact", "beta-binomial"):
        assert ratio_limits(*counts, method=method) == pytest.approx(katz, rel=2e-4)
    normal = ratio_limits(*counts, method="cramer-rao")
    assert ratio_limits(*counts, method="memari") == pytest.approx(normal, rel=1e-3)


def test_the_table_is_the_single_results():
    table = trials.efficacy_table([0, 5, 9], 100, np.array([7, 0, 9]), 120, method="katz")
    for row, (x1, x0) in zip(table.itertuples(), [(0, 7), (5, 0), (9, 9)], strict=True):
        one = trials.efficacy(x1, 100, x0, 120, method="katz")
        np.testing.assert_equal(row[1:], (one.estimate, one.lower, one.upper, one.note))


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ((11, 10, 1, 10), {}, "cases_vaccine must be at most n_vaccine"),
        ((1, 10, -1, 10), {}, "cases_control must be a whole number"),
        ((1.5, 10, 1, 10), {}, "cases_vaccine must be a whole number"),
        ((True, 10, 1, 10), {}, "cases_vaccine must be a whole number"),
        ((0, 0, 1, 10), {}, "n_vaccine"),
        ((1, math.nan, 1, 10), {"method": "exact"}, "n_vaccine"),
        ((1, 10, 1, 10), {"level": 95}, "write 0.95"),
        ((1, 10, 1, 10), {"method": "kopman"}, "did you mean 'koopman'"),
        ((1, 10, 1, 10), {"prior": (1, 1)}, "only method 'beta-binomial'"),
        ((5, 2000, 20, 1000), {"method": "memari"}, "equal arms.*koopman"),
    ],
)
def test_bad_input_is_named(counts, options, message):
    with pytest.raises(ValueError, match=message):
        trials.efficacy(*counts, **options)


@pytest.mark.parametrize("cases_vaccine", [0, 10])
def test_a_mode_outside_its_interval_is_explained(cases_vaccine):
    result = trials.efficacy(cases_vaccine, 1000, 10, 1000, method="memari")
    assert not result.lower <= result.estimate <= result.upper
    assert "mode" in result.note
