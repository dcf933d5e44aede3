"""The model as the paper states it (Appendix A), in a population of finite size.

Nothing is drawn day by day. Each person gets a vaccination day, an infection day and a first test;
all other tests are independent of those, so their total is one binomial draw.
Days count from 0, and `days` itself means "not during the study".
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.binomial import binomial
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads
from vebias.estimators.ratio import UNVACCINATED, VACCINATED
from vebias.rollout.designs import (
    DESIGNS,
    OBSERVED,
    TND_FIRST,
    TND_MULTIPLE,
    TRUE,
    calendar_cohorts,
    odds_ve,
)
from vebias.rollout.protection import breakthrough_curves
from vebias.rollout.setting import Setting, as_row

__all__ = ["MAX_REPLICATES", "simulate"]

MAX_REPLICATES = 10**7

# Replicates share a stream in blocks of about this much work, to spread the cost of starting one.
# Changing either number changes every result.
_PEOPLE_A_BLOCK = 64_000
_LARGEST_BLOCK = 64

_TRUTH, _SEEN = 0, 1
_COLUMNS = pd.Index(DESIGNS)


class _Tally(NamedTuple):
    cases: Floats  # by outcome (true or seen), status and day
    vaccinations: Floats  # by day
    vaccinated_after_case: Floats  # by outcome and day: vaccinations of those no longer at risk
    controls: Floats  # by status: people in the single-test design
    negative_tests: Floats  # by status


@kernel
def _wait(uniform: float, log_miss: float, limit: int) -> int:
    """Give the days before a first success, up to `limit`; `log_miss` is log(1 - daily chance)."""
    wait = math.log(1 - uniform) / log_miss
    return int(wait) if wait < limit else limit


@kernel
def _breakthrough_wait(uniform: float, uninfected: Floats, limit: int) -> int:
    """Give the days from vaccination to infection, up to `limit`, by inverting the curve."""
    if uniform < uninfected[limit]:
        return limit
    wait, span = 0, limit
    while span > 1:
        half = span // 2
        wait += half * (uniform < uninfected[wait + half])
        span -= half
    return wait


@kernel
def _add_group(
    rng: np.random.Generator,
    people: int,
    chances: tuple[float, float, float],
    uninfected: Floats,
    tally: _Tally,
) -> None:
    """Follow people who share their daily chances of vaccination, infection and a test."""
    uptake, risk, testing = chances
    log_waiting, log_escape = math.log1p(-uptake), math.log1p(-risk)
    log_untested = math.log1p(-testing)
    cases, vaccinations, vaccinated_after_case, controls, negative_tests = tally
    days = vaccinations.size
    open_before = open_after = 0  # days, either side of vaccination, with a test still to be drawn
    for _ in range(people):
        vaccination = _wait(rng.random(), log_waiting, days) if uptake > 0 else days
        infection = _wait(rng.random(), log_escape, days)
        if vaccination < days:
            vaccinations[vaccination] += 1
            if infection >= vaccination:
                wait = _breakthrough_wait(rng.random(), uninfected, days - vaccination)
                infection = vaccination + wait
        before, after = vaccination, days - vaccination
        if infection < days:
            status = VACCINATED if infection >= vaccination else UNVACCINATED
            seen = testing > 0 and rng.random() < testing
            cases[_TRUTH, status, infection] += 1
            cases[_SEEN, status, infection] += seen
            if infection < vaccination < days:
                vaccinated_after_case[_TRUTH, vaccination] += 1
                vaccinated_after_case[_SEEN, vaccination] += seen
            if seen:
                open_before += min(infection, vaccination)
                open_after += max(infection - vaccination, 0)
                continue
            # The infection was missed, so there was no test on that day.
            before -= status == UNVACCINATED
            after -= status == VACCINATED
        if testing > 0:
            status, window = (VACCINATED, after) if vaccination < days else (UNVACCINATED, before)
            wait = _wait(rng.random(), log_untested, window)
            controls[status] += wait < window
            negative_tests[status] += wait < window
            settled = min(wait + 1, window)
            open_before += before - settled * (status == UNVACCINATED)
            open_after += after - settled * (status == VACCINATED)
    negative_tests[UNVACCINATED] += binomial(rng, open_before, testing)
    negative_tests[VACCINATED] += binomial(rng, open_after, testing)


@kernel
def _estimate(n: int, tally: _Tally, out: Floats) -> None:
    days = tally.vaccinations.size
    everyone, at_risk = np.empty((2, days)), np.empty((2, days))
    for outcome, position in ((_TRUTH, TRUE), (_SEEN, OBSERVED)):
        cases = tally.cases[outcome]
        doses = vaccinated = 0.0
        unvaccinated = float(n)
        for day in range(days):
            doses += tally.vaccinations[day]
            everyone[UNVACCINATED, day], everyone[VACCINATED, day] = n - doses, doses
            moving = tally.vaccinations[day] - tally.vaccinated_after_case[outcome, day]
            at_risk[UNVACCINATED, day] = unvaccinated - moving
            at_risk[VACCINATED, day] = vaccinated + moving
            unvaccinated = at_risk[UNVACCINATED, day] - cases[UNVACCINATED, day]
            vaccinated = at_risk[VACCINATED, day] - cases[VACCINATED, day]
        calendar_cohorts(cases, at_risk, everyone, False, out[position:])
    for position, controls in ((TND_FIRST, tally.controls), (TND_MULTIPLE, tally.negative_tests)):
        out[position] = odds_ve(tally.cases[_SEEN], controls[UNVACCINATED], controls[VACCINATED])


@kernel
def _simulate_block(
    rng: np.random.Generator, row: tuple[float, ...], uninfected: Floats, skip: int, out: Floats
) -> None:
    """Pass over `skip` replicates, then write a row of `out` for each of the next."""
    n, days = int(row[0]), int(row[1])
    vax_willing, uptake, test_willing, testing, testing_ratio, risk, risk_ratio = row[2:9]
    for replicate in range(-skip, out.shape[0]):
        tally = _Tally(
            np.zeros((2, 2, days)), np.zeros(days), np.zeros((2, days)), np.zeros(2), np.zeros(2)
        )
        willing = int(binomial(rng, n, vax_willing))
        for people, chances in (
            (willing, (uptake, risk, testing)),
            (n - willing, (0.0, risk * risk_ratio, testing * testing_ratio)),
        ):
            testers = int(binomial(rng, people, test_willing))
            _add_group(rng, testers, chances, uninfected, tally)
            _add_group(rng, people - testers, (chances[0], chances[1], 0.0), uninfected, tally)
        if replicate >= 0:
            _estimate(n, tally, out[replicate])


def simulate(
    setting: Setting,
    replicates: int = 1000,
    seed: int = 0,
    *,
    first_replicate: int = 0,
    threads: int | None = None,
) -> pd.DataFrame:
    """Simulate the model as the paper states it, and apply the ten designs to each replicate.

    A replicate depends only on the setting, the seed and its own number, so a long run can be cut
    into pieces anywhere. Different settings get independent streams from the same seed.

    Parameters
    ----------
    setting : Setting
        The population.
    replicates : int
        How many studies to simulate, up to 10 million a call.
    seed : int
        From 0 to 2**32 - 1.
    first_replicate : int
        The number of the first.
    threads : int, optional
        By default, all cores. The result does not depend on it.

    Returns
    -------
    DataFrame
        Estimated VE, with a row a replicate (indexed by its number) and a column a design. It is 1
        where only the unvaccinated had cases. It is NaN where the ratio is infinite or undefined,
        as when no unvaccinated case was seen.

    Examples
    --------
    >>> estimates = simulate(Setting(), replicates=200, seed=1)
    >>> estimates.shape
    (200, 10)
    >>> print(f"{estimates['cox_true'].mean():.1f}")
    0.7
    """
    row = as_row(setting)
    replicates = checks.whole("replicates", replicates, 1, MAX_REPLICATES)
    seed = checks.seed(seed)
    first = checks.whole("first_replicate", first_replicate)
    end = first + replicates
    uninfected, _ = breakthrough_curves(setting.mean_ve, setting.attack_rate, setting.days)
    size = min(max(_PEOPLE_A_BLOCK // setting.n, 1), _LARGEST_BLOCK)
    estimates = np.empty((replicates, len(DESIGNS)))

    def run(block: int) -> None:
        entropy = np.array([seed, block, *row], dtype="<f8").view("<u4").astype(np.uint32)
        rng = np.random.Generator(np.random.PCG64(entropy))
        start, stop = max(block * size, first), min((block + 1) * size, end)
        out = estimates[start - first : stop - first]
        _simulate_block(rng, row, uninfected, start - block * size, out)

    blocks = range(first // size, (end - 1) // size + 1)
    map_in_threads(run, blocks, threads=threads, description="Simulating" if blocks[8:] else None)
    index = pd.RangeIndex(first, end, name="replicate")
    return pd.DataFrame(estimates, index=index, columns=_COLUMNS.copy(), copy=False)
