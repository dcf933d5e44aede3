import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vebias import trials


@given(st.integers(2, 5000), st.floats(0, 1), st.integers(10_000, 10**7))
def test_limits_equal_the_truncated_beta_closed_form(control, ratio, arm):
    vaccine = int(ratio * control)
    prevalence = (vaccine + control) / (2 * arm)
    share = stats.beta(control - 1, 2 * arm - control + 1)
    start, stop = share.cdf([prevalence / 2, prevalence])
    expected = 2 - prevalence / share.ppf(start + np.array([0.025, 0.975]) * (stop - start))
    result = trials.efficacy(vaccine, arm, control, arm, method="memari")
    assert [result.lower, result.upper] == pytest.approx(expected, abs=1e-7)
    posterior = trials.posterior(vaccine, arm, control, arm)
    assert posterior.interval() == pytest.approx(expected, abs=1e-7)
    assert posterior.mode == pytest.approx(1 - vaccine / control, abs=1e-12)


@pytest.mark.parametrize(("vaccine", "control"), [(0, 1), (3, 0), (5, 1), (4000, 100)])
def test_counts_that_the_closed_form_cannot_take(vaccine, control):
    edges = np.linspace(0, 1, 400_001)
    ve = (edges[1:] + edges[:-1]) / 2
    log_mass = stats.binom.logpmf(control, 20_000, (vaccine + control) / 20_000 / (2 - ve))
    below = np.cumsum(np.exp(log_mass - log_mass.max()))
    expected = np.interp([0.025, 0.975], below / below[-1], edges[1:])
    found = trials.posterior(vaccine, 10_000, control, 10_000).interval()
    assert found == pytest.approx(expected, abs=1e-6)


def test_averaging_over_the_test_equals_a_double_sum():
    sensitivity = trials.ScaledBeta(low=0.8, high=1, a=5, b=2)
    specificity = trials.ScaledBeta(low=0.998, high=1, a=2, b=2)
    cuts = (np.arange(40) + 0.5) / 40
    ve = (np.arange(1000) + 0.5) / 1000
    prevalence, mass = 131 / 11_636, np.zeros(ve.size)
    for u in cuts:
        positive = (0.8 + 0.2 * u) * prevalence + 0.002 * (1 - cuts[:, None]) * (1 - prevalence)
        curves = stats.binom.pmf(101, 11_636, positive / (2 - ve))
        weights = stats.beta.pdf(u, 5, 2) * stats.beta.pdf(cuts, 2, 2)
        mass += weights @ (curves / curves.sum(axis=1, keepdims=True))
    mass /= mass.sum()

    found = trials.posterior(30, 5807, 101, 5829, sensitivity=sensitivity, specificity=specificity)
    assert found.density(ve) == pytest.approx(1000 * mass, abs=3e-3)
    assert found.mode == pytest.approx(ve[mass.argmax()], abs=1e-3)
    expected = np.interp([0.025, 0.975], np.cumsum(mass), ve + 0.0005)
    assert found.interval() == pytest.approx(expected, abs=1e-3)


def test_an_imperfect_test_moves_the_mode_as_equation_5_says():
    found = trials.posterior(30, 5000, 100, 5000, sensitivity=0.9, specificity=0.999)
    assert found.mode == pytest.approx(2 - 10_000 * (0.001 + 0.899 * 0.013) / 100)


def test_information_is_the_curvature_of_the_expected_log_likelihood():
    counts, positive, step = np.arange(501), 0.9 * 0.2 + 0.05 * 0.8, 1e-3
    chance = stats.binom.pmf(counts, 500, positive / 1.4)
    expected = [
        chance @ stats.binom.logpmf(counts, 500, positive / (1.4 + h)) for h in (-step, 0, step)
    ]
    found = trials.fisher_information(0.6, 500, 0.2, sensitivity=0.9, specificity=0.95)
    assert found == pytest.approx(-np.diff(expected, 2)[0] / step**2, rel=1e-5)


def test_refusals():
    with pytest.raises(ValueError, match="neither arm has a case"):
        trials.posterior(0, 100, 0, 100)
    with pytest.raises(ValueError, match="equal arms"):
        trials.posterior(1, 200, 5, 100)
    with pytest.raises(ValueError, match=r"high must be a number at least 0\.9"):
        trials.ScaledBeta(low=0.9, high=0.8)
