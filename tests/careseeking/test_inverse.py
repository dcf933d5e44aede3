import math
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import brentq

from tests.careseeking.cases import scenarios
from vebias.careseeking import (
    DESIGNS,
    OUTCOMES,
    SOURCES,
    Scenario,
    evaluate,
    tipping_point,
    true_ve_range,
)

UNEQUAL = Scenario(uptake_frail=0.4, uptake_healthy=0.8)
designs = st.sampled_from(DESIGNS)


def estimate(scenario, design, **changes):
    return getattr(evaluate(replace(scenario, **changes)), design.replace("-", "_"))


@given(scenarios(), designs)
def test_the_inverse_round_trips(scenario, design):
    truth = evaluate(scenario)
    unknown = replace(scenario, vaccine_rr_flu=1)
    found = true_ve_range(estimate(scenario, design), unknown, design=design)
    assert found.symptomatic == pytest.approx([truth.true_symptomatic] * 2, abs=1e-7)
    assert found.attended == pytest.approx([truth.true_attended] * 2, abs=1e-7)
    assert (found.scenarios, found.excluded, found.reason) == (1, 0, "")


@pytest.mark.parametrize("design", DESIGNS)
def test_the_range_is_that_of_a_root_finder_at_each_point(design):
    base = replace(UNEQUAL, sensitivity=0.9, specificity=0.98)
    symptomatic, attended = [], []
    for a, b, c in product([0.5, 1.25, 2], [0.5, 0.75, 1], [0.5, 0.75, 1]):
        point = replace(base, vaccine_rr_other=a, healthy_rr_flu=b, vaccine_care_ratio=c)
        rr = brentq(lambda r, s=point: estimate(s, design, vaccine_rr_flu=r) - 0.5, 0, 5)
        symptomatic.append(1 - rr)
        attended.append(1 - rr * c)
    found = true_ve_range(0.5, base, "A,B2,C", design=design, points=3)
    assert found.symptomatic == pytest.approx((min(symptomatic), max(symptomatic)))
    assert found.attended == pytest.approx((min(attended), max(attended)))


@pytest.mark.parametrize("design", DESIGNS)
def test_the_default_grid_is_within_a_thousandth_of_a_finer_one(design):
    coarse, fine = (
        true_ve_range(0.5, UNEQUAL, "B1,B2,D", design=design, points=points)
        for points in (None, 91)
    )
    assert coarse.symptomatic == pytest.approx(fine.symptomatic, abs=1e-3)


def test_threads_do_not_change_the_range():
    one, three = (true_ve_range(0.5, UNEQUAL, "A,B1,B2,C,D", points=11, threads=n) for n in (1, 3))
    assert one == three


def test_a_perfect_estimate_is_a_perfect_vaccine():
    assert true_ve_range(1, UNEQUAL, "A,C").symptomatic == (1, 1)


@pytest.mark.parametrize(
    ("observed", "fields"),
    [
        (0.95, {"specificity": 0.9}),  # false positives cap the estimate
        (-20, {}),  # the vaccinated would need a risk above 1
        (0, {"sensitivity": 0.3, "specificity": 0.7}),  # the test says nothing
        (0.5, {"uptake_frail": 0, "uptake_healthy": 0}),
        (0.5, {"vaccine_care_ratio": 0}),
    ],
)
def test_an_estimate_that_no_vaccine_explains_is_nan_with_a_reason(observed, fields):
    found = true_ve_range(observed, Scenario(**fields))
    assert all(map(math.isnan, [*found.symptomatic, *found.attended]))
    assert found.excluded == 1
    assert "no single true VE" in found.reason


def test_impossible_scenarios_are_excluded_and_their_fields_named():
    found = true_ve_range(0.5, Scenario(care_flu=0.8), "D", step=0.1)
    assert (found.scenarios, found.excluded) == (16, 8)
    assert "care_flu (0.8) * healthy_care_ratio (2)" in found.reason


@given(scenarios(), st.sampled_from(list(SOURCES)), designs, st.sampled_from(OUTCOMES))
def test_the_tipping_point_round_trips(scenario, source, design, outcome):
    fields = SOURCES[source].fields
    strength = getattr(scenario, fields[0])
    scenario = replace(scenario, **dict.fromkeys(fields, strength))
    observed, truth = estimate(scenario, design), getattr(evaluate(scenario), f"true_{outcome}")
    found = tipping_point(observed, source, scenario, design=design, outcome=outcome, true_ve=truth)
    # Without source C the vaccine alone must give the attended VE, which may be impossible.
    assume("probability above 1" not in found.reason)
    tipped = replace(scenario, **dict.fromkeys(fields, found.ratio))
    rr = (1 - truth) / (tipped.vaccine_care_ratio if outcome == "attended" else 1)
    assert estimate(tipped, design, vaccine_rr_flu=rr) == pytest.approx(observed, abs=1e-9)
    assert abs(math.log(found.ratio)) <= abs(math.log(strength)) + 1e-6


@given(st.floats(-2, 0.75))
def test_tipping_points_of_a_and_c_have_closed_forms(observed):
    assert tipping_point(observed, "A", UNEQUAL).ratio == pytest.approx(1 / (1 - observed))
    assert tipping_point(observed, "C", UNEQUAL).ratio == pytest.approx(1 - observed)


def test_confounding_cannot_pass_cornfields_bound():
    # Were flu confined to the frail, the odds ratio would be their share among the vaccinated
    # over their share among the unvaccinated.
    bound = 1 - (0.12 / 0.68) / (0.18 / 0.32)
    assert 0 < tipping_point(bound - 1e-4, "B2", UNEQUAL).ratio < 1e-3
    beyond = tipping_point(bound + 1e-4, "B2", UNEQUAL)
    assert math.isnan(beyond.ratio)
    assert "no possible strength" in beyond.reason


def test_a_root_beside_the_edge_of_the_possible_is_found():
    assert tipping_point(1 - 1 / 4.499, "A").ratio == pytest.approx(4.499)
    assert math.isnan(tipping_point(1 - 1 / 4.501, "A").ratio)


@pytest.mark.parametrize(
    ("source", "outcome", "words"),
    [("BS", "symptomatic", "does not move"), ("C", "attended", "alike")],
)
def test_a_source_that_cancels_says_so(source, outcome, words):
    found = tipping_point(0.5, source, UNEQUAL, outcome=outcome)
    assert math.isnan(found.ratio)
    assert words in found.reason


def test_nothing_to_explain_needs_no_source():
    assert tipping_point(0, "B2", UNEQUAL).ratio == 1


def test_an_undefined_design_has_no_tipping_point():
    assert "no test-negative estimate" in tipping_point(0.5, "A", Scenario(risk_other=0)).reason


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: true_ve_range(60), r"write 0\.6"),
        (lambda: true_ve_range(math.nan), "observed_ve must be"),
        (lambda: true_ve_range(0.5, design="test_negative"), "did you mean 'test-negative'"),
        (lambda: true_ve_range(0.5, UNEQUAL, {"vaccine_rr_flu": (0, 1)}), "is the unknown"),
        (lambda: tipping_point(0.5, "E"), "source must be one of"),
        (lambda: tipping_point(0.5, "A", outcome="severe"), "outcome must be one of"),
        (lambda: tipping_point(0.5, "A", true_ve=30), "true_ve must be"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
