"""The closed forms of Shi et al., Appendices 1 to 3, extended to an imperfect test.

Kernels take a scenario as a vector, in the order of its fields.
"""

import math

from vebias.careseeking.scenario import CERTAINTY
from vebias.core.arrays import Floats
from vebias.core.jit import kernel, kernel_with

(
    HEALTHY_SHARE,
    UPTAKE_FRAIL,
    UPTAKE_HEALTHY,
    RISK_OTHER,
    RISK_FLU,
    VACCINE_RR_OTHER,
    VACCINE_RR_FLU,
    HEALTHY_RR_OTHER,
    HEALTHY_RR_FLU,
    CARE_OTHER,
    CARE_FLU,
    HEALTHY_CARE_RATIO,
    VACCINE_CARE_RATIO,
    SENSITIVITY,
    SPECIFICITY,
) = range(15)

# The shares of the population who test positive, who test negative, and who stay well.
Arm = tuple[float, float, float]
Pair = tuple[float, float]

# For a function inside a hot loop that allocates nothing. Counting references to its array
# arguments would take twice as long as its arithmetic.
inner_kernel = kernel_with(forceinline=True, _nrt=False)


@inner_kernel
def _arm(
    values: Floats,
    frail: float,
    healthy: float,
    risk_other: float,
    risk_flu: float,
    care_flu: float,
) -> Arm:
    healthy_other = healthy * values[HEALTHY_RR_OTHER]
    healthy_flu = healthy * values[HEALTHY_RR_FLU]
    care_ratio = values[HEALTHY_CARE_RATIO]
    attend_other = values[CARE_OTHER] * risk_other * (frail + care_ratio * healthy_other)
    attend_flu = care_flu * risk_flu * (frail + care_ratio * healthy_flu)
    ill = risk_other * (frail + healthy_other) + risk_flu * (frail + healthy_flu)
    sensitivity, specificity = values[SENSITIVITY], values[SPECIFICITY]
    well = frail + healthy - ill
    return (
        sensitivity * attend_flu + (1 - specificity) * attend_other,
        (1 - sensitivity) * attend_flu + specificity * attend_other,
        well if abs(well) > (CERTAINTY - 1) * ill else 0.0,  # when all fall ill, none is left
    )


@inner_kernel
def unvaccinated_arm(values: Floats) -> Arm:
    """Give the unvaccinated's three shares of the population (Appendix 2)."""
    frail = (1 - values[HEALTHY_SHARE]) * (1 - values[UPTAKE_FRAIL])
    healthy = values[HEALTHY_SHARE] * (1 - values[UPTAKE_HEALTHY])
    return _arm(values, frail, healthy, values[RISK_OTHER], values[RISK_FLU], values[CARE_FLU])


@inner_kernel
def vaccinated_arm(values: Floats, vaccine_rr_flu: float) -> Arm:
    """Give the vaccinated's three shares; each is linear in the vaccine's risk ratio."""
    return _arm(
        values,
        (1 - values[HEALTHY_SHARE]) * values[UPTAKE_FRAIL],
        values[HEALTHY_SHARE] * values[UPTAKE_HEALTHY],
        values[RISK_OTHER] * values[VACCINE_RR_OTHER],
        values[RISK_FLU] * vaccine_rr_flu,
        values[CARE_FLU] * values[VACCINE_CARE_RATIO],
    )


@inner_kernel
def is_possible(values: Floats, vaccine_rr_flu: float) -> bool:
    """Tell whether `Scenario` would accept these values."""
    other, flu = values[RISK_OTHER], values[RISK_FLU]
    vaccinated_other, vaccinated_flu = other * values[VACCINE_RR_OTHER], flu * vaccine_rr_flu
    healthy_other, healthy_flu = values[HEALTHY_RR_OTHER], values[HEALTHY_RR_FLU]
    ill = max(
        max(other + flu, other * healthy_other + flu * healthy_flu),
        max(
            vaccinated_other + vaccinated_flu,
            vaccinated_other * healthy_other + vaccinated_flu * healthy_flu,
        ),
    )
    care = max(values[CARE_OTHER], values[CARE_FLU] * max(1.0, values[VACCINE_CARE_RATIO]))
    return bool(max(ill, care * max(1.0, values[HEALTHY_CARE_RATIO])) <= CERTAINTY)


@inner_kernel
def _finite(value: float) -> float:
    return value if abs(value) < math.inf else math.nan


@inner_kernel
def odds_ratios(vaccinated: Arm, unvaccinated: Arm) -> Pair:
    """Give the test-negative and the traditional odds ratio; NaN where one divides by zero."""
    among_cases = vaccinated[0] / unvaccinated[0]
    return (
        _finite(among_cases * (unvaccinated[1] / vaccinated[1])),
        _finite(among_cases * (unvaccinated[2] / vaccinated[2])),
    )


@inner_kernel
def true_effects(values: Floats, vaccine_rr_flu: float) -> Pair:
    """Give VE against symptomatic and attended flu (Appendix 1); the sums over health cancel."""
    frail = 1 - values[HEALTHY_SHARE]
    healthy = values[HEALTHY_SHARE] * values[HEALTHY_RR_FLU]
    ill = values[RISK_FLU] * (frail + healthy)
    attend = values[RISK_FLU] * values[CARE_FLU] * (frail + values[HEALTHY_CARE_RATIO] * healthy)
    return (
        1 - vaccine_rr_flu if ill > 0 else math.nan,
        1 - vaccine_rr_flu * values[VACCINE_CARE_RATIO] if attend > 0 else math.nan,
    )


@inner_kernel
def solve(
    values: Floats, sizes: tuple[int, int, int]
) -> tuple[float, float, float, float, float, float]:
    """Give the two estimates, the two true VEs and the two standard errors (Appendix 3)."""
    n_tested, n_cases, n_controls = sizes
    vaccinated = vaccinated_arm(values, values[VACCINE_RR_FLU])
    unvaccinated = unvaccinated_arm(values)
    test_negative, case_control = odds_ratios(vaccinated, unvaccinated)
    symptomatic, attended = true_effects(values, values[VACCINE_RR_FLU])

    # Woolf's variance of a log odds ratio, at the expected counts.
    positive = vaccinated[0] + unvaccinated[0]
    negative = vaccinated[1] + unvaccinated[1]
    well = vaccinated[2] + unvaccinated[2]
    over_positive = 1 / vaccinated[0] + 1 / unvaccinated[0]
    over_negative = 1 / vaccinated[1] + 1 / unvaccinated[1]
    over_well = 1 / vaccinated[2] + 1 / unvaccinated[2]
    tested_variance = (positive + negative) * (over_positive + over_negative) / n_tested
    sampled_variance = positive * over_positive / n_cases + well * over_well / n_controls
    return (
        1 - test_negative,
        1 - case_control,
        symptomatic,
        attended,
        _finite(test_negative * math.sqrt(tested_variance)),
        _finite(case_control * math.sqrt(sampled_variance)),
    )


@kernel
def population_shares(values: Floats) -> tuple[Arm, Arm]:
    """Give the vaccinated and the unvaccinated arm."""
    return vaccinated_arm(values, values[VACCINE_RR_FLU]), unvaccinated_arm(values)
