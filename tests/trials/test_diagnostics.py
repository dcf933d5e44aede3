import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vebias import trials

accuracy = st.floats(0.6, 0.999)


def test_predictive_values_equal_a_table_of_people():
    # Of 10,000 people 100 are ill: 90 true and 495 false positives, 10 false negatives.
    found = trials.predictive_values(0.01, sensitivity=0.9, specificity=0.95)
    assert found == pytest.approx((90 / 585, 9405 / 9415))


@given(accuracy, accuracy)
def test_the_threshold_is_where_the_slope_is_one(sensitivity, specificity):
    test = {"sensitivity": sensitivity, "specificity": specificity}
    at = trials.prevalence_threshold(**test)
    below, above = (trials.predictive_values(at + h, **test)[0] for h in (-1e-7, 1e-7))
    assert (above - below) / 2e-7 == pytest.approx(1, rel=1e-5)


@given(st.floats(0.01, 1), st.floats(1e-4, 0.5), accuracy)
def test_only_false_positives_move_efficacy(ve, risk, value):
    missed = trials.observed_efficacy(ve, risk, sensitivity=value, specificity=1)
    assert missed == pytest.approx(ve)
    assert 0 < trials.observed_efficacy(ve, risk, sensitivity=1, specificity=value) < ve


def test_observed_efficacy_equals_a_simulation():
    random, people = np.random.default_rng(0), 10**9
    ill = random.binomial(people, [0.003, 0.01])
    positive = random.binomial(ill, 0.9) + random.binomial(people - ill, 0.005)
    found = trials.observed_efficacy(0.7, 0.01, sensitivity=0.9, specificity=0.995)
    assert found == pytest.approx(1 - positive[0] / positive[1], abs=1e-3)
