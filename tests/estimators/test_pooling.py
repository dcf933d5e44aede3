import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable
from statsmodels.stats.proportion import proportion_confint

from vebias import trials
from vebias.estimators.pooling import pool_strata

STRATA = np.array([[8, 20, 3, 41], [210, 400, 90, 333], [25, 31, 14, 60], [190, 380, 120, 301.0]])


def pool(strata, measure):
    return pool_strata(*np.array(strata, dtype=float), measure=measure, level=0.95)


@given(st.lists(st.tuples(*[st.integers(1, 500)] * 4), min_size=2, max_size=8), st.booleans())
def test_odds_and_risks_agree_with_statsmodels(tables, with_zero):
    tables = np.array(tables, dtype=float)
    tables[0, 0] *= not with_zero
    theirs = StratifiedTable(list(tables.reshape(-1, 2, 2)))
    a, b, c, d = tables.T
    ours = pool([a, a + b, c, c + d], "odds")
    assert ours.ratio == pytest.approx(theirs.oddsratio_pooled)
    assert (ours.low, ours.high) == pytest.approx(theirs.oddsratio_pooled_confint())
    assert pool([a, a + b, c, c + d], "risk").ratio == pytest.approx(theirs.riskratio_pooled)
    if abs(ours.ratio - 1) > 1e-6:  # statsmodels divides by ratio - 1
        test = theirs.test_equal_odds(adjust=True)
        assert ours.chi_squared == pytest.approx(test.statistic, abs=1e-6)
        assert ours.p_value == pytest.approx(test.pvalue, abs=1e-4)


@pytest.mark.filterwarnings("ignore:The Log link")
@pytest.mark.parametrize("measure", ["risk", "rate"])
def test_homogeneity_is_close_to_a_regressions_pearson_statistic(measure):
    x1, n1, x0, n0 = STRATA
    cases, totals = np.r_[x1, x0], np.r_[n1, n0]
    design = np.c_[np.tile(np.eye(4), (2, 1)), np.repeat([1, 0], 4)]
    if measure == "rate":
        model = sm.GLM(cases, design, sm.families.Poisson(), exposure=totals)
    else:
        family = sm.families.Binomial(sm.families.links.Log())
        model = sm.GLM(np.c_[cases, totals - cases], design, family)
    fit, ours = model.fit(), pool(STRATA, measure)
    # The regression is at the likeliest ratio and ours at Mantel and Haenszel's, which is near it.
    assert ours.chi_squared == pytest.approx(fit.pearson_chi2, rel=0.01)
    assert np.log(ours.high / ours.low) == pytest.approx(np.ptp(fit.conf_int()[-1]), rel=0.01)
    assert ours.degrees_of_freedom == fit.df_resid


def test_one_stratum_gives_the_plain_intervals():
    risk, katz = pool(STRATA[:, :1], "risk"), trials.efficacy(*STRATA[:, 0], method="katz")
    assert (1 - risk.high, 1 - risk.low) == pytest.approx((katz.lower, katz.upper))
    rate = pool(STRATA[:, :1], "rate")
    assert np.log(rate.high / rate.ratio) == pytest.approx(1.959964 * np.sqrt(1 / 8 + 1 / 25))
    assert np.isnan(rate.p_value)


def test_no_exposed_case_still_has_a_limit():
    share = proportion_confint(0, 16, method="wilson")[1]
    found = pool([[0, 0], [100, 50], [10, 6], [100, 50]], "rate")
    assert (found.ratio, found.low, found.high) == pytest.approx((0, 0, share / (1 - share)))
    assert pool([[10, 6], [100, 50], [0, 0], [100, 50]], "rate").low == pytest.approx(
        1 / found.high
    )


@pytest.mark.parametrize("measure", ["odds", "risk", "rate"])
def test_uninformative_strata_change_nothing(measure):
    idle = np.array([[0, 0], [50, 0], [0, 4], [50, 9]])
    assert pool(np.c_[STRATA, idle], measure) == pool(STRATA, measure)
    assert np.isnan(pool(idle, measure).ratio)


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["odds", "risk", "rate"])
def test_the_interval_and_test_hold_their_levels(measure):
    random, sizes = np.random.default_rng(0), np.full(5, 300)
    risk0 = np.linspace(0.1, 0.5, 5)
    risk1 = 0.4 * risk0 / (1 - 0.6 * risk0) if measure == "odds" else 0.4 * risk0
    draw = (lambda n, p: random.poisson(n * p)) if measure == "rate" else random.binomial
    fits = [
        pool([draw(sizes, risk1), sizes, draw(sizes, risk0), sizes], measure) for _ in range(2000)
    ]
    low, high = stats.binom.interval(0.999, 2000, 0.05)
    assert low <= sum(not fit.low < 0.4 < fit.high for fit in fits) <= high
    assert low <= sum(fit.p_value < 0.05 for fit in fits) <= high
