"""The cohort model against a simulation of individuals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.windows.individuals import follow_people
from vebias import windows

CASE_RULES = ["miscategorise", "exclude", "exclude-both"]
REPORTED = [
    "cases_vaccinated",
    "denominator_vaccinated",
    "cases_unvaccinated",
    "denominator_unvaccinated",
]


def cohort_model(doses, *, risks, **study):
    names = ("risk_unvaccinated", "risk_in_window", "risk_after_window")
    return windows.simulate(doses, **dict(zip(names, risks, strict=True)), **study)


@pytest.mark.parametrize("denominators", windows.DENOMINATORS)
@pytest.mark.parametrize("rule", CASE_RULES)
@settings(max_examples=15)
@given(
    doses=st.lists(st.integers(0, 9), min_size=5, max_size=14),
    window=st.integers(0, 5),
    booster_interval=st.none() | st.integers(1, 7),
)
def test_summing_each_persons_risk_gives_the_cohort_counts(
    rule, denominators, doses, window, booster_interval
):
    wave = 1 + np.sin(np.arange(len(doses))) / 2
    study = {
        "population": sum(doses) + 3,
        "window": window,
        "risks": (0.02 * wave, 0.03, 0.01 * wave[::-1]),
        "rule": rule,
        "denominators": denominators,
        "booster_interval": booster_interval,
    }
    expected = follow_people(doses, **study, seed=None)
    np.testing.assert_allclose(cohort_model(doses, **study)[REPORTED], expected, atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("booster_interval", [None, 5])
@pytest.mark.parametrize("denominators", windows.DENOMINATORS)
@pytest.mark.parametrize("rule", CASE_RULES)
def test_random_infections_scatter_around_the_cohort_model(rule, denominators, booster_interval):
    doses = [5_000, 40_000, 70_000, 40_000, 15_000, 0, 0, 0, 0, 0, 0, 0]
    wave = windows.epidemic_curve(12, peak_week=5, peak_ratio=2, peak_width=2)
    study = {
        "population": 200_000,
        "window": 2,
        "risks": (0.02 * wave, 0.03 * wave, 0.01 * wave),
        "rule": rule,
        "denominators": denominators,
        "booster_interval": booster_interval,
    }
    drawn = follow_people(doses, **study, seed=0)
    model = cohort_model(doses, **study)

    mean = model[["cases_vaccinated", "cases_unvaccinated"]].to_numpy()
    assert (np.abs(drawn[:, [0, 2]] - mean) <= 4 * np.sqrt(mean)).all()

    cases_v, time_v, cases_u, time_u = drawn.sum(axis=0)
    error = np.log(cases_v / time_v / (cases_u / time_u) / (1 - model["cumulative_ve"].iloc[-1]))
    assert abs(error) < 4 * np.sqrt(1 / cases_v + 1 / cases_u)
