import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.stats import chisquare

from tests.careseeking.cases import cells, scenarios
from vebias.careseeking import Scenario, evaluate, simulate, standard_errors

EVERYTHING = Scenario(
    uptake_frail=0.4,
    uptake_healthy=0.8,
    vaccine_rr_other=1.3,
    healthy_rr_other=0.8,
    healthy_rr_flu=0.6,
    care_other=0.4,
    care_flu=0.6,
    healthy_care_ratio=1.5,
    vaccine_care_ratio=0.7,
    sensitivity=0.85,
    specificity=0.97,
)
SMALL = {"n_tested": 40, "n_cases": 10, "n_controls": 30}


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [Scenario(), EVERYTHING])
def test_estimates_truths_and_standard_errors_agree_with_the_closed_forms(scenario):
    replicates = 1500
    studies = simulate(scenario, replicates=replicates, seed=0)
    expected, errors = vars(evaluate(scenario)), vars(standard_errors(scenario))
    for column in ("test_negative", "case_control", "true_symptomatic", "true_attended"):
        # On the log scale, where a ratio's small-sample bias is negligible.
        logs = np.log(1 - studies[column])
        assert logs.mean() == pytest.approx(np.log(1 - expected[column]), abs=4 * logs.sem())
    for column in ("test_negative", "case_control"):
        tolerance = 4 / np.sqrt(2 * replicates)
        assert studies[column].std() == pytest.approx(errors[column], rel=tolerance)


@pytest.mark.slow
@settings(max_examples=15)
@given(scenarios(risk_flu=0.1, care_flu=0.25))
def test_each_cell_fills_at_its_enumerated_rate(scenario):
    totals = simulate(scenario, replicates=1, n_tested=9000, n_cases=3000, n_controls=9000).iloc[0]
    shares = cells(scenario)
    for names, expected in [
        (["positive", "negative"], shares["positive"] + shares["negative"]),
        (["cases"], shares["positive"]),
        (["controls"], shares["well"]),
    ]:
        seen = totals[[f"{n}_{group}" for n in names for group in ("vaccinated", "unvaccinated")]]
        assert chisquare(seen, np.array(expected) * seen.sum() / sum(expected)).pvalue > 1e-5


def test_each_study_has_the_size_asked_for():
    studies = simulate(EVERYTHING, replicates=20, **SMALL)
    for pattern, size in [("^(positive|negative)_", 40), ("^cases_", 10), ("^controls_", 30)]:
        assert (studies.filter(regex=pattern).sum(axis=1) == size).all()


def test_a_seed_fixes_the_rows_whatever_the_threads_or_replicates():
    rows = simulate(replicates=150, seed=3, threads=1)
    pd.testing.assert_frame_equal(rows.head(140), simulate(replicates=140, seed=3, threads=3))
    assert not rows.duplicated().any()
    assert not rows.head(5).equals(simulate(replicates=5, seed=4))


def test_an_estimate_is_nan_exactly_where_its_denominator_is_zero():
    studies = simulate(replicates=300, n_tested=6, n_cases=2, n_controls=2)
    empty = studies["positive_unvaccinated"] * studies["negative_vaccinated"] == 0
    assert 0 < empty.sum() < len(studies)
    assert studies["test_negative"].isna().equals(empty)


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"care_flu": 0}, {}, "cannot be recruited: no vaccinated person tests positive"),
        ({"risk_other": 0.9, "vaccine_rr_flu": 1}, {}, "cannot be recruited.*stays well"),
        ({"risk_flu": 1e-9}, {"replicates": 1}, "the limits are"),
        ({}, {"replicates": 10**6, "n_cases": 10**4}, "the limits are"),
        ({}, {"replicates": 0}, "replicates must be"),
        ({}, {"seed": -1}, "seed must be"),
    ],
)
def test_a_run_that_cannot_finish_is_refused_at_once(fields, options, message):
    with pytest.raises(ValueError, match=message):
        simulate(Scenario(**fields), **options)
