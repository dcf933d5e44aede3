"""The simulation as its authors ran it, replayed from their seed.

The order of the draws and the make-up of each design are facts read from their public script
(github.com/suahjl/vemethod-simulation-frictions); the chapter sets them beside the text.
"""

from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads
from vebias.estimators.ratio import UNVACCINATED, VACCINATED
from vebias.rollout.as_run_counts import Counts, draw_vaccinations, follow, new_counts
from vebias.rollout.designs import (
    COX,
    DESIGNS,
    LOGISTIC,
    OBSERVED,
    PERSONDAYS,
    POPULATION,
    TND_FIRST,
    TND_MULTIPLE,
    TRUE,
    as_series,
    count_ve,
    cox_ve,
    odds_ve,
)
from vebias.rollout.draws import Opening, Stream, open_stream, succeeds
from vebias.rollout.grid import Grid, Levels
from vebias.rollout.setting import Setting, check_setting

__all__ = ["AUTHORS_SEED", "replay", "replay_grid"]

AUTHORS_SEED = 179012

_DISPERSIONS = ("fitted", "infinite")
_DRAWS_A_PERSON_DAY = 3  # at most: a vaccination, a test and an infection
_MAX_SHARED_DRAWS = 2**23
_MAX_PASS_SIZE = 10**8


@kernel
def _follow_everyone(
    opening: Opening,
    population: tuple[float, float, float],
    risks: tuple[Floats, Floats],
    chances: Floats,
    counts: tuple[Counts, Counts],
) -> None:
    """Follow the four groups in turn; `risks` and `counts` are by willingness to be vaccinated."""
    vax_willing, uptake, test_willing = population
    vax_draws, test_draws, ve, ahead, rng = opening
    stream = Stream(ahead, rng, np.zeros(1, np.int64))
    days = counts[0].cases.shape[2]
    members = np.empty(ve.size, np.int64)
    for group in range(4):
        willing, tester = divmod(group, 2)
        size = 0
        for person in range(ve.size):
            members[size] = person
            size += (succeeds(vax_draws[person], vax_willing) == willing) & (
                succeeds(test_draws[person], test_willing) == tester
            )
        leak = np.empty(size)
        for index in range(size):
            leak[index] = 1 - ve[members[index]] if willing else 1.0
        vaccination = np.full(size, days)
        if willing:
            draw_vaccinations(stream, uptake, days, vaccination)
        pairs = chances if tester else chances[:0]
        follow(stream, vaccination, willing == 1, risks[willing], leak, pairs, counts[willing])


@kernel
def _offsets(vaccinations: Floats, n: int) -> tuple[Floats, Floats, float]:
    """Give the population and person-day offsets, and the number vaccinated in the end.

    The script's table of days lacks those without a vaccination, up to the last day with one.
    """
    days = vaccinations.size - 1
    population, persondays = np.zeros((2, days)), np.zeros((2, days))
    doses = vaccinated = vaccinated_days = all_days = 0.0
    for day in range(days):
        doses += vaccinations[day]
    for day in range(days):
        vaccinated += vaccinations[day]
        if vaccinations[day] > 0 or vaccinated == doses:
            vaccinated_days += vaccinated
            all_days += n
            population[VACCINATED, day], population[UNVACCINATED, day] = vaccinated, n - vaccinated
            persondays[VACCINATED, day] = vaccinated_days
            persondays[UNVACCINATED, day] = all_days - vaccinated_days
    return population, persondays, doses


@kernel
def _estimate(n: int, unwilling: Counts, willing: Counts, limit: bool, out: Floats) -> None:
    """Write each design's VE to `out`, which is by pair, level and design."""
    pairs, levels, days = out.shape[0], out.shape[1], willing.cases.shape[2]
    population, persondays, doses = _offsets(willing.vaccinations, n)
    cases, kept_cases = np.empty((2, days)), np.empty((2, days))
    spell_cases, at_risk = np.empty((2, days)), np.empty((2, days))
    for level in range(levels):
        for status in range(2):
            spells = 0.0
            for day in range(days - 1, -1, -1):
                spells += unwilling.spell_ends[level, status, day]
                spells += willing.spell_ends[0, status, day]
                at_risk[status, day] = spells
        for outcome in range(-1, pairs):
            unvaccinated, vaccinated = n - doses, doses  # less the cases
            for day in range(days):
                cases[UNVACCINATED, day] = unwilling.cases[level, outcome, day]
                cases[VACCINATED, day] = willing.cases[0, outcome, day]
                spell_cases[UNVACCINATED, day] = unwilling.spell_cases[level, outcome, day]
                spell_cases[VACCINATED, day] = willing.spell_cases[0, outcome, day]
                unvaccinated -= cases[UNVACCINATED, day]
                vaccinated -= cases[VACCINATED, day]
                for status in range(2):
                    kept_cases[status, day] = cases[status, day] * (population[status, day] > 0)
            row = out[max(outcome, 0), level]
            cohort = TRUE if outcome < 0 else OBSERVED
            row[cohort + LOGISTIC] = odds_ve(cases, unvaccinated, vaccinated)
            row[cohort + COX] = cox_ve(spell_cases, at_risk)
            row[cohort + PERSONDAYS] = count_ve(kept_cases, persondays, limit)
            row[cohort + POPULATION] = count_ve(kept_cases, population, limit)
            if outcome < 0:
                continue
            for design in range(TRUE, OBSERVED):
                row[design] = out[0, level, design]
            for design, these, those in (
                (TND_FIRST, unwilling.controls, willing.controls),
                (TND_MULTIPLE, unwilling.negative_tests, willing.negative_tests),
            ):
                unvaccinated = these[level, outcome, UNVACCINATED] + those[0, outcome, UNVACCINATED]
                row[design] = odds_ve(cases, unvaccinated, those[0, outcome, VACCINATED])


def _replay_together(
    opening: Opening,
    days: int,
    population: tuple[float, float, float],
    testing: Floats,
    risks: Floats,
    limit: bool,
) -> Floats:
    """Replay, in one pass, the sets that differ only in their testing pair and risk ratio."""
    chances = np.column_stack([testing[:, 0] * testing[:, 1], testing[:, 0]])
    by_willingness = (risks[:, 0] * risks[:, 1], risks[:1, 0].copy())
    counts = (new_counts(len(risks), len(testing), days), new_counts(1, len(testing), days))
    _follow_everyone(opening, population, by_willingness, chances, counts)
    estimates = np.empty((len(testing), len(risks), len(DESIGNS)))
    _estimate(opening.ve.size, counts[0], counts[1], limit, estimates)
    return estimates


def replay(setting: Setting, seed: int = AUTHORS_SEED, *, dispersion: str = "fitted") -> pd.Series:
    """Run one set as the authors' script does, with the same random numbers.

    This reproduces the paper. To study the model that its text describes, use `simulate`.

    Parameters
    ----------
    setting : Setting
        The population.
    seed : int
        From 0 to 2**32 - 1; by default the authors'.
    dispersion : {"fitted", "infinite"}
        The four count designs give the maximum of the negative binomial likelihood, or its limit at
        infinite dispersion, where most of the authors' fits ended.

    Returns
    -------
    Series
        VE by design, unrounded. It is 1 where only the unvaccinated had cases, and NaN where the
        ratio is infinite or undefined.

    Examples
    --------
    >>> replay(Setting())[["logistic_true", "cox_true", "tnd_multiple"]].round(4).tolist()
    [0.8432, 0.7161, 0.7048]
    """
    check_setting(setting)
    limit = checks.choice("dispersion", dispersion, _DISPERSIONS) == "infinite"
    estimates = _replay_together(
        open_stream(checks.seed(seed), setting.n, setting.mean_ve, ahead=0),
        setting.days,
        (setting.vax_willing, setting.daily_uptake, setting.test_willing),
        np.array([[setting.daily_testing, setting.testing_ratio]]),
        np.array([[setting.attack_rate, setting.risk_ratio]]),
        limit,
    )
    return as_series(estimates[0, 0])


def replay_grid(
    levels: Levels | None = None,
    *,
    seed: int = AUTHORS_SEED,
    dispersion: str = "fitted",
    threads: int | None = None,
) -> pd.DataFrame:
    """Compute `replay` for every possible set of a grid: by default, the paper's 888,125.

    Parameters
    ----------
    levels : mapping, optional
        Values by field of `Setting`, making up to 10 million combinations. Fields that are not
        named keep the values of the paper's Table 1. Impossible sets are left out.
    seed, dispersion
        As for `replay`. Every set restarts from the same seed, as in the authors' run.
    threads : int, optional
        By default, all cores. The result does not depend on it.

    Returns
    -------
    DataFrame
        A row a set: the fields of `Setting`, then VE in a column a design.

    Examples
    --------
    >>> replay_grid({"days": [20], "mean_ve": [0.7], "vax_willing": [0.5]}).shape
    (7105, 20)
    """
    seed = checks.seed(seed)
    limit = checks.choice("dispersion", dispersion, _DISPERSIONS) == "infinite"
    grid = Grid(levels)
    longest = int(max(grid.levels["days"]))
    if len(grid.testing) * len(grid.risks) * max(longest, *grid.levels["n"]) > _MAX_PASS_SIZE:
        raise ValueError(
            "the combinations of testing and risk levels, times the larger of n and days, must be "
            f"at most {_MAX_PASS_SIZE:,}; replay fewer levels at a time"
        )
    shared = lru_cache(maxsize=4)(open_stream)
    attack_rates = grid.risks[:, 0]
    same_rate = [np.flatnonzero(attack_rates == rate) for rate in np.unique(attack_rates)]

    def run(task: tuple[int, tuple[int, ...]]) -> None:
        vaccine, index = task
        n, days, population = grid.population(index)
        mean_ve, draws = grid.levels["mean_ve"][vaccine], _DRAWS_A_PERSON_DAY * n * longest
        for risks in same_rate:
            if draws <= _MAX_SHARED_DRAWS:
                opening = shared(seed, n, mean_ve, draws)
            else:
                opening = open_stream(seed, n, mean_ve, ahead=0)
            grid.estimates[index][:, risks, vaccine] = _replay_together(
                opening, days, population, grid.testing, grid.risks[risks], limit
            )

    tasks = list(product(range(len(grid.levels["mean_ve"])), grid.populations()))
    map_in_threads(run, tasks, threads=threads, description="Replaying")
    return grid.frame()
