"""Both studies, recruited one simulated person at a time.

No closed form enters a result here, so the simulation is an independent check of them.
"""

import math

import numpy as np
import pandas as pd

from vebias.careseeking import formulas as at
from vebias.careseeking.evaluation import empty_cells
from vebias.careseeking.formulas import inner_kernel
from vebias.careseeking.scenario import BASELINE, Scenario, as_vector, sample_sizes
from vebias.core import checks
from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads

MAX_REPLICATES = 10**6
MAX_PEOPLE_A_REPLICATE = 10**9
MAX_PEOPLE = 10**11

_PEOPLE_A_STREAM = 2 * 10**6
_WELL, _OTHER, _FLU = range(3)
# Where each pair of counts starts in a replicate's row; the vaccinated come second.
_POSITIVE, _NEGATIVE, _CASES, _CONTROLS, _WOULD_HAVE_FLU, _WOULD_ATTEND = range(0, 12, 2)
_CELLS = {"positive": _POSITIVE, "negative": _NEGATIVE, "cases": _CASES, "controls": _CONTROLS}


@inner_kernel
def _course(
    values: Floats, healthy: bool, vaccinated: bool, illness_draw: float, care_draw: float
) -> tuple[int, bool]:
    """Take a person through steps 3 and 4: which illness, and whether they seek care."""
    flu, other = values[at.RISK_FLU], values[at.RISK_OTHER]
    care_flu, care_other = values[at.CARE_FLU], values[at.CARE_OTHER]
    if healthy:
        flu *= values[at.HEALTHY_RR_FLU]
        other *= values[at.HEALTHY_RR_OTHER]
        care_flu *= values[at.HEALTHY_CARE_RATIO]
        care_other *= values[at.HEALTHY_CARE_RATIO]
    if vaccinated:
        flu *= values[at.VACCINE_RR_FLU]
        other *= values[at.VACCINE_RR_OTHER]
        care_flu *= values[at.VACCINE_CARE_RATIO]
    if illness_draw < flu:
        return _FLU, care_draw < care_flu
    if illness_draw < flu + other:
        return _OTHER, care_draw < care_other
    return _WELL, False


@kernel
def _recruit(
    values: Floats, sizes: tuple[int, int, int], random: np.random.Generator, counts: Ints
) -> None:
    for row in counts:
        tested_left, cases_left, controls_left = sizes
        while tested_left or cases_left or controls_left:
            healthy = random.random() < values[at.HEALTHY_SHARE]
            uptake = values[at.UPTAKE_HEALTHY] if healthy else values[at.UPTAKE_FRAIL]
            vaccinated = random.random() < uptake
            illness_draw, care_draw = random.random(), random.random()

            # The truth compares the same people with and without the vaccine.
            for arm in range(2):
                illness, attends = _course(values, healthy, arm == 1, illness_draw, care_draw)
                if illness == _FLU:
                    row[_WOULD_HAVE_FLU + arm] += 1
                    row[_WOULD_ATTEND + arm] += attends

            illness, attends = _course(values, healthy, vaccinated, illness_draw, care_draw)
            if attends:
                chance = values[at.SENSITIVITY] if illness == _FLU else 1 - values[at.SPECIFICITY]
                positive = random.random() < chance
                if tested_left:
                    tested_left -= 1
                    row[(_POSITIVE if positive else _NEGATIVE) + vaccinated] += 1
                if positive and cases_left:
                    cases_left -= 1
                    row[_CASES + vaccinated] += 1
            elif illness == _WELL and controls_left:
                controls_left -= 1
                row[_CONTROLS + vaccinated] += 1


def people_needed(values: Floats, sizes: tuple[int, int, int], replicates: int) -> float:
    """Estimate the people drawn for one replicate, and refuse a run that is beyond the limits."""
    positive, negative, well = np.add(*at.population_shares(values)).tolist()
    if min(positive, well) <= 0:
        raise ValueError(f"the studies cannot be recruited: {'; '.join(empty_cells(values))}")
    people = float(max(sizes[0] / (positive + negative), sizes[1] / positive, sizes[2] / well))
    if people > MAX_PEOPLE_A_REPLICATE or people * replicates > MAX_PEOPLE:
        raise ValueError(
            f"each of the {replicates:,} replicates would draw about {people:.2g} people; "
            f"the limits are {MAX_PEOPLE_A_REPLICATE:,} a replicate and {MAX_PEOPLE:,} in all. "
            "Use fewer replicates, smaller studies or commoner illnesses"
        )
    return people


def _effect(numerator: Ints, denominator: Ints) -> Floats:
    effect: Floats = 1 - numerator / np.where(denominator > 0, denominator, math.nan)
    return effect


def _one_minus_odds_ratio(counts: Ints, cases: int, controls: int) -> Floats:
    return _effect(
        counts[:, cases + 1] * counts[:, controls], counts[:, cases] * counts[:, controls + 1]
    )


def simulate(
    scenario: Scenario = BASELINE,
    *,
    replicates: int = 1000,
    n_tested: int = 1000,
    n_cases: int = 500,
    n_controls: int = 500,
    seed: int = 0,
    threads: int | None = None,
) -> pd.DataFrame:
    """Draw people through the model's five steps until both studies are full.

    The two studies of a replicate recruit from the same people, so they share their first cases.

    Parameters
    ----------
    scenario : Scenario
        By default, the paper's baseline.
    replicates : int
        Up to a million, so long as one draws at most 10**9 people and all together 10**11.
    n_tested, n_cases, n_controls : int
        As for `standard_errors`.
    seed : int
        More replicates with the same seed extend the same rows.
    threads : int, optional
        By default, all cores. The result does not depend on it.

    Returns
    -------
    DataFrame
        A row a replicate. ``test_negative`` and ``case_control`` are the estimates.
        ``true_symptomatic`` and ``true_attended`` compare everyone drawn with and without the
        vaccine. The counts are ``positive_``, ``negative_`` (test-negative study), ``cases_`` and
        ``controls_`` (traditional study), each followed by ``vaccinated`` or ``unvaccinated``.
        A VE is NaN where a count in its denominator is zero.

    Examples
    --------
    >>> studies = simulate(Scenario(), replicates=400, seed=1)
    >>> studies["test_negative"].agg(["mean", "std"]).round(3).tolist()
    [0.597, 0.055]
    """
    values = as_vector(scenario)
    sizes = sample_sizes(n_tested, n_cases, n_controls)
    replicates = checks.whole("replicates", replicates, 1, MAX_REPLICATES)
    seed = checks.seed(seed)
    # A power of two, so that a last-digit difference between machines cannot regroup the streams.
    block = 2 ** max(
        0, round(math.log2(_PEOPLE_A_STREAM / people_needed(values, sizes, replicates)))
    )
    counts = np.zeros((replicates, 12), dtype=np.int64)

    def fill(start: int) -> None:
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(start,)))
        _recruit(values, sizes, random, counts[start : start + block])

    map_in_threads(fill, range(0, replicates, block), threads=threads, description="Studies")
    return pd.DataFrame(
        {
            "test_negative": _one_minus_odds_ratio(counts, _POSITIVE, _NEGATIVE),
            "case_control": _one_minus_odds_ratio(counts, _CASES, _CONTROLS),
            "true_symptomatic": _effect(counts[:, _WOULD_HAVE_FLU + 1], counts[:, _WOULD_HAVE_FLU]),
            "true_attended": _effect(counts[:, _WOULD_ATTEND + 1], counts[:, _WOULD_ATTEND]),
            **{
                f"{cell}_{group}": counts[:, start + offset]
                for cell, start in _CELLS.items()
                for group, offset in (("vaccinated", 1), ("unvaccinated", 0))
            },
        }
    )
