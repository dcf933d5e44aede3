"""How strong one source of bias must be to explain an estimate away."""

import math
from dataclasses import dataclass

from vebias.careseeking.formulas import (
    VACCINE_CARE_RATIO,
    is_possible,
    odds_ratios,
    unvaccinated_arm,
    vaccinated_arm,
)
from vebias.careseeking.inverse import check_ve, control_column
from vebias.careseeking.scenario import (
    BASELINE,
    FIELDS,
    MAX_RATIO,
    OUTCOMES,
    SOURCES,
    Scenario,
    as_vector,
)
from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.jit import kernel

_SEARCH_FACTOR = 1.02
_BISECTIONS = 60
_ROUNDING = 1e-12

# The source's two fields, the design's controls, whether the outcome is attended flu, the true risk
# ratio for that outcome, and the observed odds ratio.
_Question = tuple[int, int, int, bool, float, float]


@dataclass(frozen=True, kw_only=True)
class TippingPoint:
    """The weakest strength at which a source of bias accounts for an estimate.

    Attributes
    ----------
    source : str
        Its name in `SOURCES`.
    ratio : float
        The value of its ratio, where 1 is absence. NaN if no possible value is enough.
    reason : str
        Why the ratio is NaN; empty if it is not.
    """

    source: str
    ratio: float
    reason: str = ""


@kernel
def _gap(values: Floats, question: _Question, ratio: float) -> float:
    """Give the design's odds ratio at this strength minus the observed one; NaN if impossible."""
    first, last, controls, attended, true_rr, observed = question
    values[first] = values[last] = ratio
    vaccine_rr = true_rr / values[VACCINE_CARE_RATIO] if attended else true_rr
    if not (vaccine_rr <= MAX_RATIO and is_possible(values, vaccine_rr)):
        return math.nan
    modelled = odds_ratios(vaccinated_arm(values, vaccine_rr), unvaccinated_arm(values))
    return modelled[controls - 1] - observed


@kernel
def _search(values: Floats, question: _Question, factor: float) -> float:
    """Walk away from 1 until the gap changes sign, or the scenario stops being possible."""
    near = 1.0
    sign = math.copysign(1.0, _gap(values, question, near))
    while 0 < near < MAX_RATIO:
        far = min(near * factor, MAX_RATIO) if near * factor * MAX_RATIO >= 1 else 0.0
        if not sign * _gap(values, question, far) > 0:
            for _ in range(_BISECTIONS):
                middle = (near + far) / 2
                if sign * _gap(values, question, middle) > 0:
                    near = middle
                else:
                    far = middle
            return math.nan if math.isnan(_gap(values, question, far)) else far
        near = far
    return math.nan


def _distance_from_absence(ratio: float) -> float:
    return max(ratio, 1 / ratio) if ratio else math.inf


def tipping_point(
    observed_ve: float,
    source: str,
    scenario: Scenario = BASELINE,
    *,
    design: str = "test-negative",
    outcome: str = "symptomatic",
    true_ve: float = 0.0,
) -> TippingPoint:
    """Find how strong one source must be for a useless vaccine to show the VE that you observed.

    The search moves outwards from 1 in both directions, in steps of 2% as far as a million-fold,
    for as long as the scenario stays possible, and then bisects.

    Parameters
    ----------
    observed_ve : float
        A crude 1 - odds ratio, as a fraction. Pass a confidence limit to explain that away.
    source : {"A", "B1", "B2", "BS", "C", "D"}
        The source whose ratio is sought.
    scenario : Scenario
        Supplies the other fields, except ``vaccine_rr_flu``. The source acts alone if the scenario
        has no other (see `Scenario.without_sources`). B1, B2, BS and D need unequal uptakes.
    design : {"test-negative", "case-control"}
        The design that gave the estimate.
    outcome : {"symptomatic", "attended"}
        The outcome against which the vaccine's true VE is `true_ve`.
    true_ve : float
        The truth to be reconciled with the estimate; by default, no effect.

    Returns
    -------
    TippingPoint
        The ratio nearest to 1 on a logarithmic scale.

    Examples
    --------
    >>> round(tipping_point(0.6, "A").ratio, 2)
    2.5
    >>> tipping_point(0.6, "D").reason
    'source D does not move a test-negative estimate in this scenario'
    """
    observed = 1 - check_ve("observed_ve", observed_ve)
    targets = SOURCES[checks.choice("source", source, SOURCES)].fields
    values = as_vector(scenario)
    question = (
        FIELDS.index(targets[0]),
        FIELDS.index(targets[-1]),
        control_column(design),
        checks.choice("outcome", outcome, OUTCOMES) == "attended",
        1 - check_ve("true_ve", true_ve),
        observed,
    )
    when_absent = _gap(values, question, 1.0)
    if math.isnan(when_absent):
        reason = (
            f"with a true VE of {true_ve:g} and without source {source}, the scenario has a "
            f"probability above 1 or no {design} estimate"
        )
        return TippingPoint(source=source, ratio=math.nan, reason=reason)
    if abs(when_absent) <= _ROUNDING * observed:
        return TippingPoint(source=source, ratio=1.0)
    found = [_search(values, question, factor) for factor in (_SEARCH_FACTOR, 1 / _SEARCH_FACTOR)]
    if ratios := [ratio for ratio in found if not math.isnan(ratio)]:
        return TippingPoint(source=source, ratio=min(ratios, key=_distance_from_absence))
    if not abs(_gap(values, question, 0.5) - when_absent) <= _ROUNDING:
        reason = f"no possible strength of source {source} moves a {design} estimate that far"
    elif source == "C" and outcome == "attended":
        reason = f"source C moves a {design} estimate and VE against attended illness alike"
    else:
        reason = f"source {source} does not move a {design} estimate in this scenario"
    return TippingPoint(source=source, ratio=math.nan, reason=reason)
