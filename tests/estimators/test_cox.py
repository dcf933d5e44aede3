import math

import numpy as np
import pytest
import statsmodels.api as sm

from vebias.estimators import hazard_ratio


def fit(cases, at_risk):
    return hazard_ratio(
        cases_unvaccinated=cases[0],
        cases_vaccinated=cases[1],
        at_risk_unvaccinated=at_risk[0],
        at_risk_vaccinated=at_risk[1],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_it_equals_cox_regression_on_spells_with_ties_and_late_entry(seed):
    rng = np.random.default_rng(seed)
    people, days = rng.integers(150, 400), rng.integers(3, 25)
    vaccinated = rng.random(people) < rng.uniform(0.2, 0.8)
    entry = rng.integers(1, days + 1, people) * (rng.random(people) < vaccinated * 0.5 + 0.3)
    onset = entry + rng.geometric(0.15 * rng.uniform(0.2, 3) ** vaccinated)
    end = np.minimum(onset, entry + rng.integers(1, days + 1, people))
    times = np.arange(1, end.max() + 1)[:, np.newaxis]
    groups = (~vaccinated, vaccinated)
    cases = [((times == onset) & (onset == end) & group).sum(axis=1) for group in groups]
    at_risk = [((times > entry) & (times <= end) & group).sum(axis=1) for group in groups]

    exposure = vaccinated[:, np.newaxis].astype(float)
    model = sm.PHReg(end, exposure, status=onset == end, entry=entry + 0.5, ties="breslow")
    assert fit(cases, at_risk).estimate == pytest.approx(np.exp(model.fit().params[0]), rel=1e-7)


@pytest.mark.parametrize("ratio", [1e-9, 1e9])
def test_an_extreme_ratio_is_found(ratio):
    at_risk = np.array([[1e12, 1e11], [1e7, 1e14]])
    cases = at_risk * [[1 / max(ratio, 1)], [min(ratio, 1)]] / 2
    assert fit(cases, at_risk).estimate == pytest.approx(ratio, rel=1e-9)


@pytest.mark.parametrize(
    ("cases", "at_risk", "limit"),
    [
        ([[2, 1], [0, 0]], [[9, 7], [9, 9]], 0),
        ([[0, 0], [2, 1]], [[9, 9], [9, 7]], math.inf),
        ([[2, 0], [0, 3]], [[2, 0], [9, 9]], 0),  # the vaccinated cases had nobody to compare with
        ([[2, 0], [0, 3]], [[9, 0], [0, 9]], math.nan),
        ([[0, 0], [0, 0]], [[9, 9], [9, 9]], math.nan),
    ],
)
def test_it_says_when_there_is_no_finite_estimate(cases, at_risk, limit):
    np.testing.assert_equal(fit(cases, at_risk).estimate, limit)
    assert fit(cases, at_risk).reason


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ([[10], [1]], "outnumber"),
        ([[1, 1], [1]], "cases_unvaccinated has 2"),
        ([[1], [-1]], "cases_vaccinated.*got -1"),
        ([[1], ["one"]], "cases_vaccinated must be a sequence"),
        ([[], []], "one a day"),
    ],
)
def test_bad_series_are_refused(cases, message):
    with pytest.raises(ValueError, match=message):
        fit(cases, [[9], [9]])
