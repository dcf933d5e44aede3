import math
import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from vebias.estimators import rate_ratio
from vebias.estimators.negative_binomial import mean_rate_ratio


def fit(cases, offset):
    return rate_ratio(
        cases_unvaccinated=cases[0],
        cases_vaccinated=cases[1],
        offset_unvaccinated=offset[0],
        offset_vaccinated=offset[1],
    )


def random_counts(seed, most_days=60, offset_spread=0.7):
    rng = np.random.default_rng(seed)
    offset = np.exp(rng.normal(5, offset_spread, (2, rng.integers(2, most_days))))
    shape = 10 ** rng.uniform(-0.5, 3)
    rates = 10 ** rng.uniform(-2.5, -0.5, (2, 1)) * rng.gamma(shape, 1 / shape, offset.shape)
    cases = rng.poisson(rates * offset).astype(float)
    cases[:, 0] += 1
    return cases, offset


def profile(cases, offset, dispersion):
    """The log-likelihood at one dispersion, with each rate found by bisection."""

    def score(log_rate, counts, sizes):
        mean = np.exp(log_rate) * sizes
        return ((counts - mean) / (1 + dispersion * mean)).sum()

    rates = [optimize.brentq(score, -30, 30, args=row) for row in zip(cases, offset, strict=True)]
    means = np.exp(rates)[:, np.newaxis] * offset
    return stats.nbinom.logpmf(cases, 1 / dispersion, 1 / (1 + dispersion * means)).sum()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_it_equals_statsmodels_inside_the_range_and_at_the_poisson_boundary(seed):
    cases, offset = random_counts(seed)
    ours = fit(cases, offset)
    rows = (cases.ravel(), sm.add_constant(np.repeat([0.0, 1.0], cases.shape[1])))
    theirs = sm.Poisson(*rows, exposure=offset.ravel()).fit(disp=0)
    if ours.dispersion > 0:
        model = sm.NegativeBinomial(*rows, exposure=offset.ravel())
        with warnings.catch_warnings(action="ignore"):
            theirs = model.fit([*theirs.params, 0.1], gtol=1e-9, maxiter=500, disp=0)
        assert ours.dispersion == pytest.approx(theirs.params[2], rel=1e-3, abs=1e-5)
    assert ours.estimate == pytest.approx(np.exp(theirs.params[1]), rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-5)


@pytest.mark.slow
def test_no_dispersion_fits_better_even_when_the_likelihood_has_two_peaks():
    two_peaks = at_boundary = 0
    for seed in range(150):
        cases, offset = random_counts(seed, most_days=6, offset_spread=2.5)
        curve = np.array([profile(cases, offset, d) for d in np.geomspace(1e-6, 1e3, 60)])
        ours = fit(cases, offset)
        assert ours.log_likelihood >= curve.max() - 1e-6, seed
        rising = np.append(True, np.diff(curve) > 1e-7)
        two_peaks += np.count_nonzero(rising[:-1] & ~rising[1:]) > 1
        at_boundary += ours.dispersion == 0
    assert two_peaks >= 3
    assert 20 < at_boundary < 130


def test_the_mean_of_daily_rates_is_the_limit_of_infinite_dispersion():
    cases, offset = random_counts(1)
    design = sm.add_constant(np.repeat([0.0, 1.0], cases.shape[1]))
    family = sm.families.NegativeBinomial(alpha=1e7)
    model = sm.GLM(cases.ravel(), design, family, exposure=offset.ravel())
    slope = model.fit(tol=1e-14).params[1]
    assert mean_rate_ratio(cases, offset) == pytest.approx(np.exp(slope), rel=1e-4)


def test_days_with_no_offset_change_nothing():
    cases, offset = random_counts(2)
    padded = fit(*(np.pad(x, ((0, 0), (3, 2))) for x in (cases, offset)))
    assert padded.estimate == pytest.approx(fit(cases, offset).estimate, rel=1e-6)


def test_large_counts_over_many_days_do_not_overflow():
    rng = np.random.default_rng(0)
    offset = np.full((2, 2000), 1e6)
    cases = rng.poisson(offset * [[0.02], [0.005]] * rng.gamma(2, 0.5, offset.shape))
    ours = fit(cases, offset)
    assert ours.estimate == pytest.approx(cases[1].sum() / cases[0].sum(), rel=1e-6)
    assert ours.dispersion == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(
    ("cases", "limit"),
    [([[2, 1], [0, 0]], 0), ([[0, 0], [2, 1]], math.inf), ([[0, 0], [0, 0]], math.nan)],
)
def test_it_says_when_there_is_no_finite_estimate(cases, limit):
    ours = fit(cases, [[9, 9], [9, 9]])
    np.testing.assert_equal([ours.estimate, ours.dispersion], [limit, math.nan])
    assert ours.reason


@pytest.mark.parametrize(
    ("cases", "offset", "message"),
    [(1.5, 9, "whole numbers.*1.5"), (1e8, 9, "10,000,000"), (1, 0, "offset above 0")],
)
def test_bad_counts_are_refused(cases, offset, message):
    with pytest.raises(ValueError, match=message):
        fit([[1], [cases]], [[9], [offset]])
