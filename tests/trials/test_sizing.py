import numpy as np
import pytest
from scipy import stats

from vebias import trials


def power_by_intervals(total, ve, margin, allocation):
    in_vaccine = np.arange(total + 1)
    table = trials.efficacy_table(in_vaccine, allocation, total - in_vaccine, 1, method="exact")
    share = allocation * (1 - ve) / (allocation * (1 - ve) + 1)
    return stats.binom.pmf(in_vaccine, total, share)[table.lower > margin].sum()


@pytest.mark.parametrize(
    ("ve", "margin", "allocation"), [(0.6, 0.3, 1), (0.8, 0, 2), (0.9, 0.5, 0.5), (1, 0.3, 3)]
)
def test_the_design_is_the_smallest_whose_exact_interval_has_the_power(ve, margin, allocation):
    design = trials.exact_design(ve, risk_control=0.01, margin=margin, allocation=allocation)
    powers = [power_by_intervals(t, ve, margin, allocation) for t in range(1, design.cases + 1)]
    assert max(powers[:-1]) < 0.9 <= powers[-1]
    assert design.power == pytest.approx(powers[-1])
    error = power_by_intervals(design.cases, margin, margin, allocation)
    assert design.type_1_error == pytest.approx(error)
    assert error <= 0.025
    expected_cases = 0.01 * (design.n_control + (1 - ve) * design.n_vaccine)
    assert design.cases - 1e-9 <= expected_cases < design.cases + 0.02
    assert design.n_vaccine == pytest.approx(allocation * design.n_control, abs=3)


def test_equation_12_is_the_size_at_which_equation_8_has_the_width():
    people = trials.cramer_rao_sample_size(0.6, 0.01, 0.1, power=0.5)
    assert 2 * stats.norm.ppf(0.975) / trials.fisher_information(0.6, people, 0.01) ** 0.5 == (
        pytest.approx(0.1)
    )


def test_equation_11_gives_katz_the_width_at_half_the_stated_prevalence():
    arm = round(trials.wald_sample_size(0.6, 0.01, 0.02, power=0.5) / 2)
    control = arm * 0.01 / (2 - 0.6)
    result = trials.efficacy(round(0.4 * control), arm, round(control), arm, method="katz")
    assert result.upper - result.lower == pytest.approx(0.02, rel=1e-3)


def test_refusals():
    with pytest.raises(ValueError, match=r"ve must be a number above 0\.3"):
        trials.exact_design(0.3, risk_control=0.01)
    with pytest.raises(ValueError, match=r"write 0\.8"):
        trials.wald_sample_size(0.5, 0.01, 0.1, power=80)


@pytest.mark.slow
def test_a_hopeless_design_is_refused():
    with pytest.raises(ValueError, match="over 200,000 cases"):
        trials.exact_design(0.3001, risk_control=0.01)
