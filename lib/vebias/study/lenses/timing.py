"""Suah et al. (2022): the bias that a design is expected to have under a gradual rollout."""

import math
from dataclasses import asdict, replace

import pandas as pd

from vebias import rollout
from vebias.files.settings import match_keys
from vebias.pages import Note, Table
from vebias.study.lenses.subjects import Blocks, Subject, assumptions, sift
from vebias.study.parameters import Parameters

__all__ = ["gradual_rollout"]

# The paper's analyses that are nearest to each design. None of its ten is a crude risk ratio.
_ANALYSES = {
    "cohort": {
        "logistic_observed": "Odds ratio over the whole period",
        "cox_observed": "Hazard ratio on calendar time",
    },
    "person-time": {
        "persondays_observed": "Daily rates over those at risk",
        "population_observed": "Daily rates over everyone",
    },
    "test-negative": {
        "tnd_first": "One test result for each person",
        "tnd_multiple": "Every negative test is a control",
    },
    "case-control": {"logistic_observed": "Odds ratio over the whole period"},
}
_MEANINGS = {
    "days": "Days of follow-up",
    "vax_willing": "Share willing to be vaccinated",
    "daily_uptake": "Their daily chance of vaccination",
    "test_willing": "Share willing to be tested",
    "daily_testing": "Their daily chance of a test",
    "testing_ratio": "Testing, vaccine-unwilling over willing",
    "attack_rate": "Daily risk of infection with no vaccine",
    "risk_ratio": "Risk, vaccine-unwilling over willing",
}
_VE_COLUMNS = ["Assumed true VE", "Expected estimate"]


def _obstacle(subject: Subject) -> str:
    return "" if subject.design in _ANALYSES else "a trial's arms are not formed by a rollout"


def _lines(subject: Subject, setting: rollout.Setting, own_ve: bool) -> list[list[object]]:
    if own_ve and 0 < subject.estimate < 1:
        setting = replace(setting, mean_ve=subject.estimate)
    expected, truth = rollout.expected(setting), setting.mean_ve
    return [
        [subject.label, meaning, truth, expected[name], 100 * (expected[name] - truth)]
        for name, meaning in _ANALYSES[subject.design].items()
    ]


def gradual_rollout(yours: Parameters) -> Blocks:
    """Give the large-population bias of the analyses nearest to each row's design.

    Parameters
    ----------
    yours : Parameters
        The page's parameters.

    Returns
    -------
    list
        The assumptions, a table, and a note on any row left out.
    """
    rows, refusals = sift(yours, _obstacle)
    if not rows:
        return refusals
    values = asdict(yours.setting)
    own_ve = "mean_ve" not in match_keys(yours.rollout_setting, values)
    truth = f"{values.pop('mean_ve'):.1%}"
    if own_ve:
        truth = f"the row's estimate if that lies strictly between 0 and 100%, and else {truth}"
    stated = assumptions(
        ((meaning, f"{values[name]:g}", name) for name, meaning in _MEANINGS.items()),
        name="rollout-assumptions",
        caption="The assumed rollout, which rollout_setting changes.",
    )
    risk = 1 - (1 - yours.setting.attack_rate) ** yours.setting.days
    assumed = Note(
        f"At that daily risk, {risk:.1%} of the vaccine-willing would be infected with no vaccine. "
        f"The true VE is assumed to be {truth}. Each analysis is the nearest of the paper's to the "
        "row's design, and sees only infections found by a test."
    )
    frame = pd.DataFrame(
        [line for row in rows for line in _lines(row, yours.setting, own_ve)],
        columns=["Label", "Analysis", *_VE_COLUMNS, "Bias, points"],
    )
    caption = "What each analysis would report in a very large population under that rollout."
    if any(map(math.isnan, frame["Bias, points"])):
        caption += " It is undefined where the rollout leaves nothing to compare."
    table = Table(
        frame,
        name="rollout",
        caption=caption,
        formats={**dict.fromkeys(_VE_COLUMNS, ".1%"), "Bias, points": "+.1f"},
    )
    if any(row.design == "person-time" for row in rows):
        refusals.append(
            Note("If a person-time row is a randomised trial, this lens does not apply.")
        )
    return [stated, assumed, table, *refusals]
