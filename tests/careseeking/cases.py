"""Random scenarios, and the model written out state by state as an independent reference."""

from collections import defaultdict
from itertools import product

from hypothesis import strategies as st

from vebias.careseeking import Scenario

shares = st.floats(0.05, 0.95)
risks = st.floats(0.001, 0.12)
ratios = st.floats(0.2, 2)
care = st.floats(0.01, 0.25)
accuracy = st.floats(0.7, 1)


def scenarios(*, perfect_test=False, **fixed):
    fields = {
        **dict.fromkeys(["healthy_share", "uptake_frail", "uptake_healthy"], shares),
        **dict.fromkeys(["risk_other", "risk_flu"], risks),
        **dict.fromkeys(["vaccine_rr_other", "vaccine_rr_flu", "vaccine_care_ratio"], ratios),
        **dict.fromkeys(["healthy_rr_other", "healthy_rr_flu", "healthy_care_ratio"], ratios),
        **dict.fromkeys(["care_other", "care_flu"], care),
        **dict.fromkeys(["sensitivity", "specificity"], st.just(1) if perfect_test else accuracy),
    }
    return st.builds(Scenario, **fields | {name: st.just(value) for name, value in fixed.items()})


def _chance(happens, probability):
    return probability if happens else 1 - probability


def states(s, uptake=None):
    """Yield (vaccinated, illness, attends, positive, probability) for all 48 states."""
    for x, v, y, m, t in product((0, 1), (0, 1), ("well", "other", "flu"), (0, 1), (0, 1)):
        other = s.risk_other * s.vaccine_rr_other**v * s.healthy_rr_other**x
        flu = s.risk_flu * s.vaccine_rr_flu**v * s.healthy_rr_flu**x
        seeks = {"well": 0, "other": s.care_other, "flu": s.care_flu * s.vaccine_care_ratio**v}
        probability = (
            _chance(x, s.healthy_share)
            * _chance(v, uptake or (s.uptake_frail, s.uptake_healthy)[x])
            * {"well": 1 - other - flu, "other": other, "flu": flu}[y]
            * _chance(m, seeks[y] * s.healthy_care_ratio**x)
            * _chance(t, s.sensitivity if y == "flu" else 1 - s.specificity)
        )
        yield v, y, m, t, probability


def cells(s):
    """Population shares as {"positive" | "negative" | "well": [vaccinated, unvaccinated]}."""
    shares = defaultdict(lambda: [0.0, 0.0])
    for v, y, m, t, probability in states(s):
        if y == "well" or m:
            shares["well" if y == "well" else "positive" if t else "negative"][1 - v] += probability
    return shares


def randomised_trial(s):
    """True VE against symptomatic and attended flu."""
    ill, attended = [0, 0], [0, 0]
    for v, y, m, _, probability in states(s, uptake=0.5):
        ill[v] += probability * (y == "flu")
        attended[v] += probability * (y == "flu") * m
    return 1 - ill[1] / ill[0], 1 - attended[1] / attended[0]
