import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.careseeking.cases import cells, randomised_trial, scenarios
from vebias.careseeking import Scenario, evaluate, standard_errors


def same(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9)


def random_uptake(scenario):
    return replace(scenario, uptake_healthy=scenario.uptake_frail)


@given(scenarios())
def test_the_closed_forms_equal_a_sum_over_every_state(scenario):
    shares, result = cells(scenario), evaluate(scenario)
    odds = {cell: vaccinated / unvaccinated for cell, (vaccinated, unvaccinated) in shares.items()}
    assert result.test_negative == same(1 - odds["positive"] / odds["negative"])
    assert result.case_control == same(1 - odds["positive"] / odds["well"])
    assert (result.true_symptomatic, result.true_attended) == same(randomised_trial(scenario))
    assert result.reason == ""


@pytest.mark.slow
@given(scenarios())
def test_standard_errors_are_statsmodels_at_the_expected_counts(scenario):
    from statsmodels.stats.contingency_tables import Table2x2

    shares = {cell: np.array(pair) for cell, pair in cells(scenario).items()}
    tested = np.array([shares["positive"], shares["negative"]])
    sampled = [n * shares[c] / shares[c].sum() for n, c in [(300, "positive"), (900, "well")]]
    tables = Table2x2(700 * tested / tested.sum()), Table2x2(np.array(sampled))
    errors = standard_errors(scenario, n_tested=700, n_cases=300, n_controls=900)
    expected = [table.oddsratio * table.log_oddsratio_se for table in tables]
    assert [errors.test_negative, errors.case_control] == same(expected)


@given(
    scenarios(perfect_test=True, vaccine_rr_other=1, vaccine_care_ratio=1),
    st.sampled_from([{"healthy_care_ratio": 1}, {"healthy_rr_flu": 1}, {}]),
)
def test_appendix_4_result_1_holds_even_without_its_side_conditions(scenario, side_condition):
    result = evaluate(replace(random_uptake(scenario), **side_condition))
    assert result.test_negative == same(result.true_symptomatic)


@given(scenarios(perfect_test=True, vaccine_rr_other=1))
def test_appendix_4_result_2(scenario):
    result = evaluate(random_uptake(scenario))
    assert result.test_negative == same(result.true_attended)


@given(scenarios(perfect_test=True, healthy_care_ratio=1, healthy_rr_other=1, healthy_rr_flu=1))
def test_appendix_4_result_3(s):
    well_vaccinated = 1 - s.risk_flu * s.vaccine_rr_flu - s.risk_other * s.vaccine_rr_other
    psi = well_vaccinated / (1 - s.risk_flu - s.risk_other)
    result = evaluate(replace(random_uptake(s), vaccine_care_ratio=psi))
    assert result.case_control == same(result.true_symptomatic)


@given(scenarios(perfect_test=True, healthy_care_ratio=1, healthy_rr_other=1), st.floats(0.3, 1))
def test_appendix_4_result_3_when_health_changes_the_risk_of_flu(s, psi):
    # The only values that meet its condition in both health groups.
    other = (1 - psi * (1 - s.risk_other)) / s.risk_other
    changes = {"vaccine_care_ratio": psi, "vaccine_rr_flu": psi, "vaccine_rr_other": other}
    result = evaluate(replace(random_uptake(s), **changes))
    assert result.case_control == same(result.true_symptomatic)


@given(scenarios(perfect_test=True))
def test_appendix_4_result_4(s):
    # Other illness takes the place of every case of flu that the vaccine prevents.
    replacing = 1 + (1 - s.vaccine_rr_flu) * s.risk_flu / s.risk_other
    assume(replacing > 0)
    result = evaluate(
        replace(random_uptake(s), vaccine_rr_other=replacing, healthy_rr_other=s.healthy_rr_flu)
    )
    assert result.case_control == same(result.true_attended)


@given(scenarios(perfect_test=True))
def test_appendix_4_result_5(s):
    result = evaluate(replace(s.without_sources(), healthy_care_ratio=s.healthy_care_ratio))
    assert result.test_negative == same(result.true_symptomatic)


@given(scenarios(perfect_test=True, vaccine_rr_other=1))
def test_appendix_4_result_6(s):
    result = evaluate(replace(s, healthy_rr_other=s.healthy_rr_flu))
    assert result.test_negative == same(result.true_attended)


@given(scenarios())
def test_without_a_source_an_imperfect_test_pulls_towards_no_effect(scenario):
    result = evaluate(scenario.without_sources())
    low, high = sorted([0, result.true_symptomatic])
    assert low - 1e-9 <= result.test_negative <= high + 1e-9


@pytest.mark.parametrize(
    ("fields", "undefined", "reason"),
    [
        ({"uptake_frail": 0, "uptake_healthy": 0}, {"test_negative", "case_control"}, "no vacc"),
        ({"uptake_frail": 1, "uptake_healthy": 1}, {"test_negative", "case_control"}, "no unvacc"),
        ({"risk_other": 0}, {"test_negative"}, "no vaccinated person tests negative"),
        ({"risk_other": 0.9, "vaccine_rr_flu": 1}, {"case_control"}, "stays well"),
        ({"care_flu": 0, "specificity": 0.9}, {"true_attended"}, "nobody seeks care for flu"),
        ({"risk_flu": 0, "specificity": 0.9}, {"true_attended", "true_symptomatic"}, "nobody has"),
    ],
)
def test_an_undefined_value_is_nan_with_its_reason(fields, undefined, reason):
    result = evaluate(Scenario(**fields))
    values = {name: value for name, value in vars(result).items() if name != "reason"}
    assert {name for name, value in values.items() if math.isnan(value)} == undefined
    assert reason in result.reason


def test_a_perfect_vaccine_has_an_estimate_but_no_delta_method_error():
    perfect = Scenario(vaccine_rr_flu=0)
    assert evaluate(perfect).test_negative == 1
    assert math.isnan(standard_errors(perfect).test_negative)
    assert standard_errors(perfect).reason == "no vaccinated person tests positive"


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="n_cases must be a whole number"):
        standard_errors(n_cases=0)
    with pytest.raises(ValueError, match=r"must be a careseeking\.Scenario; got dict"):
        evaluate({"risk_flu": 0.1})
