"""Shi et al. (2017): the true VEs that frailty and care seeking could turn into an estimate."""

import math
from dataclasses import asdict

import numpy as np
import pandas as pd

from vebias import careseeking
from vebias.pages import Note, Table
from vebias.study.forest import forest
from vebias.study.lenses.subjects import Blocks, Subject, needs_estimate, sift, stated
from vebias.study.parameters import Parameters

__all__ = ["care_seeking"]

_POINTS = 11
_OUTCOMES = {"symptomatic": "Illness", "attended": "Attended illness"}
_VE_COLUMNS = ["Estimate", "True VE from", "True VE to", "With interval from", "With interval to"]
# Limits below this are as good as unbounded, and beyond what the model searches.
_LOWEST = -1e5


def _obstacle(subject: Subject) -> str:
    if subject.design not in careseeking.DESIGNS:
        return "the model is of test-negative and case-control studies"
    if -math.inf < subject.estimate < _LOWEST:
        return "the odds ratio is beyond what the model can give"
    return needs_estimate(subject)


def _ranges(subject: Subject, yours: Parameters) -> list[list[object]]:
    middle, low, high = (
        careseeking.true_ve_range(
            max(ve, _LOWEST), yours.scenario, yours.sources, design=subject.design, points=_POINTS
        )
        for ve in (subject.estimate, subject.lower, subject.upper)
    )
    ruled_out = max(found.excluded / found.scenarios for found in (middle, low, high))
    return [
        [
            subject.label,
            name,
            subject.estimate,
            *getattr(middle, outcome),
            np.minimum(getattr(low, outcome).low, getattr(middle, outcome).low),
            np.maximum(getattr(high, outcome).high, getattr(middle, outcome).high),
            ruled_out,
        ]
        for outcome, name in _OUTCOMES.items()
    ]


def _tipping(subject: Subject, source: str, yours: Parameters) -> list[object]:
    # An interval that reaches 0 needs no bias to get there.
    nearest_limit = min(max(0.0, subject.lower), subject.upper)
    scenario = yours.scenario.without_sources()
    found = [
        careseeking.tipping_point(ve, source, scenario, design=subject.design)
        for ve in (subject.estimate, nearest_limit)
    ]
    ratios = [1.0 if nearest_limit == 0 and at else point.ratio for at, point in enumerate(found)]
    return [subject.label, source, *ratios, found[0].reason or found[1].reason]


def _assumed(yours: Parameters) -> Note:
    varied = {name for source in yours.sources for name in careseeking.SOURCES[source].fields}
    fixed = {
        name: value
        for name, value in asdict(yours.scenario).items()
        if name not in {*varied, "vaccine_rr_flu"}
    }
    ranges = "; ".join(
        f"{name} ({careseeking.SOURCES[name].meaning.lower()}) from {low:g} to {high:g}"
        for name, (low, high) in yours.sources.items()
    )
    return Note(
        f"Assumed: these ratios vary independently, at {_POINTS} values each (care_sources): "
        f"{ranges}. The rest is fixed (care_scenario): {stated(fixed)}. Flu stands for the disease "
        "that the vaccine targets. A case-control study's controls are people who stayed well."
    )


def care_seeking(yours: Parameters) -> Blocks:
    """Give each odds-ratio row's range of true VE, and each source's tipping point."""
    rows, refusals = sift(yours, _obstacle)
    if not rows:
        return refusals
    ranges = pd.DataFrame(
        [line for row in rows for line in _ranges(row, yours)],
        columns=["Label", "Against", *_VE_COLUMNS, "Ruled out"],
    )
    illness = ranges[ranges["Against"] == _OUTCOMES["symptomatic"]]
    chart = forest(
        [row.label for row in rows],
        {
            "Sampling error alone": [(row.estimate, row.lower, row.upper) for row in rows],
            "With the assumed biases": [
                (math.nan, *ends) for ends in illness[_VE_COLUMNS[-2:]].to_numpy().tolist()
            ],
        },
        name="care-seeking",
        caption="VE against illness: each interval, and its reach under the assumed biases.",
    )
    range_table = Table(
        ranges,
        name="care-seeking-range",
        caption="The true VEs that would give each estimate, and those that would give some value "
        "in its interval. The last column is the largest share of scenarios that cannot give the "
        "estimate or a limit. They are left out, so the range may be too narrow; where that is all "
        "of them, a value is undefined.",
        formats={**dict.fromkeys(_VE_COLUMNS, ".1%"), "Ruled out": ".0%"},
    )
    ratios = ["For the estimate", "For the limit nearer 0"]
    tipping_table = Table(
        pd.DataFrame(
            [_tipping(row, source, yours) for row in rows for source in yours.sources],
            columns=["Label", "Source", *ratios, "Why undefined"],
        ),
        name="care-seeking-tipping-point",
        caption="Tipping points: the ratio at which one source, acting alone, would make a vaccine "
        "with no effect on illness show this result. A ratio of 1 is no bias. What is "
        "possible depends on the assumed risks, since no probability may pass 1.",
        formats=dict.fromkeys(ratios, ".3g"),
    )
    return [_assumed(yours), chart, range_table, tipping_table, *refusals]
