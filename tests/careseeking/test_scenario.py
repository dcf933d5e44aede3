import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vebias.careseeking import Scenario, evaluate, formulas
from vebias.careseeking.scenario import FIELDS


@pytest.mark.parametrize(
    ("fields", "blamed", "innocent"),
    [
        ({"risk_flu": 0.5, "risk_other": 0.6}, ["risk_flu", "risk_other"], "vaccine_rr"),
        ({"vaccine_rr_other": 5}, ["vaccine_rr_other (5)", "risk_other"], "healthy_rr"),
        ({"healthy_rr_flu": 9}, ["healthy_rr_flu (9)", "risk_flu"], "vaccine_rr"),
        (
            {"healthy_rr_other": 2.5, "vaccine_rr_other": 2},
            ["healthy_rr_o", "vaccine_rr_o"],
            "care",
        ),
        ({"healthy_care_ratio": 4}, ["care_flu", "healthy_care_ratio (4)", "= 1.2"], "care_other"),
        ({"care_other": 0.6, "healthy_care_ratio": 2}, ["care_other", "healthy_care"], "care_flu"),
        ({"vaccine_care_ratio": 4}, ["care_flu", "vaccine_care_ratio (4)"], "healthy_care"),
    ],
)
def test_a_probability_above_one_is_refused_naming_its_fields(fields, blamed, innocent):
    with pytest.raises(ValueError, match="must be at most 1") as refusal:
        Scenario(**fields)
    assert all(name in str(refusal.value) for name in blamed)
    assert innocent not in str(refusal.value)


@pytest.mark.parametrize("name", FIELDS)
@pytest.mark.parametrize("value", [-0.1, math.nan, math.inf, "0.5", None, True])
def test_each_field_refuses_what_is_not_a_number_in_range(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        Scenario(**{name: value})


def test_a_percentage_is_pointed_out():
    with pytest.raises(ValueError, match=r"write 0\.95"):
        Scenario(specificity=95)


def test_a_probability_of_one_survives_rounding():
    all_ill = Scenario(vaccine_rr_other=4.8 + 1e-14)
    assert evaluate(all_ill).reason == "no vaccinated person stays well"


def test_without_sources_keeps_the_population_vaccine_and_test():
    kept = {"uptake_frail": 0.3, "vaccine_rr_flu": 0.2, "specificity": 0.9}
    ratios = ["vaccine_rr_other", "healthy_rr_other", "healthy_rr_flu"]
    sources = dict.fromkeys([*ratios, "healthy_care_ratio", "vaccine_care_ratio"], 0.7)
    assert Scenario(**kept, **sources).without_sources() == Scenario(**kept)


def test_the_kernels_index_the_fields_in_order():
    assert [getattr(formulas, name.upper()) for name in FIELDS] == list(range(len(FIELDS)))


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from([f for f in FIELDS if "_r" in f]), st.floats(0, 5)))
def test_the_kernel_and_the_scenario_agree_on_what_is_possible(ratios):
    values = asdict(Scenario()) | ratios
    try:
        accepted = bool(Scenario(**values))
    except ValueError:
        accepted = False
    vector = np.array(list(values.values()))
    assert formulas.is_possible(vector, values["vaccine_rr_flu"]) == accepted
