from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import special, stats

from tests.rollout.cases import setting_of, settings
from vebias import rollout
from vebias.rollout import DESIGNS, Setting
from vebias.rollout.protection import breakthrough_curves

IDEAL = Setting(daily_uptake=1, test_willing=1, daily_testing=1)


@pytest.mark.parametrize(
    ("mean_ve", "risk", "days"), [(0.7, 0.025, 60), (0.05, 0.9, 20), (0.99, 0.01, 3650)]
)
def test_the_share_uninfected_is_a_hypergeometric_function(mean_ve, risk, days):
    a, b = 9, 9 / mean_ve - 9
    uninfected, infected = breakthrough_curves(mean_ve, risk, days)
    assert uninfected[days] == pytest.approx(special.hyp2f1(-days, b, a + b, risk), rel=1e-4)
    np.testing.assert_allclose(infected[:-1], -np.diff(uninfected), atol=1e-13)


def test_under_ideal_conditions_the_logistic_design_is_an_odds_ratio_of_cumulative_risks():
    vaccinated = stats.beta(9, 9 / 0.7 - 9).expect(lambda ve: (1 - 0.025 * (1 - ve)) ** 40)
    ratio = (1 / vaccinated - 1) / (0.975**-40 - 1)
    assert rollout.expected(IDEAL)["logistic_true"] == pytest.approx(1 - ratio, rel=1e-7)


def test_a_rare_disease_and_static_coverage_leave_only_the_two_ratios():
    rare = Setting(attack_rate=1e-8, daily_uptake=1, testing_ratio=0.5, risk_ratio=1.5)
    ratios = (1 - rollout.expected(rare)) / 0.3
    np.testing.assert_allclose(ratios[:4], 1 / 1.5, rtol=1e-5)
    # Over 40 days nearly everyone tests once, so one test a person cannot correct for testing.
    np.testing.assert_allclose(ratios[4:9], 1 / (1.5 * 0.5), rtol=1e-5)
    assert ratios["tnd_multiple"] == pytest.approx(1 / 1.5, rel=1e-5)


def test_rows_of_the_grid_equal_single_settings():
    grid = rollout.expected_grid({"days": [20, 50], "mean_ve": [0.6], "vax_willing": [0.4]})
    for _, row in grid.sample(100, random_state=0).iterrows():
        np.testing.assert_array_equal(row[list(DESIGNS)], rollout.expected(setting_of(row)))


@given(settings())
def test_true_outcomes_ignore_testing_and_size(setting):
    limit = rollout.expected(setting)
    other = rollout.expected(replace(setting, n=7, test_willing=0.3, daily_testing=0.1))
    np.testing.assert_array_equal(limit[:4], other[:4])
    assert (limit.isna() | (np.isfinite(limit) & (limit <= 1 + 1e-9))).all()


def test_with_nobody_unvaccinated_there_is_no_limit():
    assert rollout.expected(replace(IDEAL, vax_willing=1)).isna().all()


def test_the_static_testing_bias_is_one_day_of_the_model_at_half_coverage():
    setting = Setting(days=1, vax_willing=0.8, daily_uptake=0.625, testing_ratio=0.5, risk_ratio=2)
    limit = rollout.expected(setting)
    gap = limit["cox_observed"] - limit["cox_true"]
    assert rollout.static_testing_bias(setting) == pytest.approx(gap)


def test_the_static_risk_bias_is_one_day_of_the_model_at_the_start_of_a_rollout():
    setting = Setting(days=1, daily_uptake=1e-9, risk_ratio=1.5)
    gap = rollout.expected(setting)["cox_true"] - setting.mean_ve
    assert rollout.static_risk_bias(setting) == pytest.approx(gap)


def test_the_number_needed_prevents_one_case():
    needed = rollout.number_needed_to_vaccinate(0.02, 0.8)
    assert needed * 0.02 - needed * 0.02 * 0.2 == pytest.approx(1)
    with pytest.raises(ValueError, match="ve must be a number above 0"):
        rollout.number_needed_to_vaccinate(0.02, 0)
