"""Follow one group of people in the order of the authors' draws, and count what the designs need.

The chances of a test and of infection decide what a uniform means, but not which uniform a person
gets. So one pass serves every *level* of infection risk and every *pair* of testing parameters.
Days count from 0, and `days` itself means "not during the study".
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel
from vebias.estimators.ratio import UNVACCINATED, VACCINATED
from vebias.rollout.draws import Stream, succeeds, take

__all__ = ["Counts", "draw_vaccinations", "follow", "new_counts"]


_Tallies: TypeAlias = NDArray[np.int32]  # by pair and person


class Counts(NamedTuple):
    """What the vax-willing, or the vax-unwilling, contribute to the designs.

    In the authors' script every vax-willing case is vaccinated, so cases need no status. An
    *outcome* is a testing pair, for observed infections, or -1 for true ones.
    """

    vaccinations: Floats  # by day; the last element is those never vaccinated
    cases: Floats  # by level, outcome and calendar day
    spell_cases: Floats  # by level, outcome and day of the spell
    spell_ends: Floats  # by level, status and day of the spell
    controls: Floats  # by level, pair and status: people in the single-test design
    negative_tests: Floats  # by level, pair and status


def new_counts(levels: int, pairs: int, days: int) -> Counts:
    """Start counts at zero.

    Parameters
    ----------
    levels, pairs, days : int
        Their sizes.

    Returns
    -------
    Counts
        Zeros.
    """
    return Counts(
        vaccinations=np.zeros(days + 1),
        cases=np.zeros((levels, pairs + 1, days)),
        spell_cases=np.zeros((levels, pairs + 1, days)),
        spell_ends=np.zeros((levels, 2, days)),
        controls=np.zeros((levels, pairs, 2)),
        negative_tests=np.zeros((levels, pairs, 2)),
    )


@kernel
def draw_vaccinations(stream: Stream, uptake: float, days: int, vaccination: Ints) -> None:
    """Lower each person's vaccination day to their first success; the draws go on after it."""
    for day in range(days):
        uniforms = take(stream, vaccination.size)
        for person in range(vaccination.size):
            offered = day if succeeds(uniforms[person], uptake) else days
            vaccination[person] = min(vaccination[person], offered)


@kernel
def _draw_tests(stream: Stream, vaccination: Ints, day: int, test_draws: Floats) -> None:
    """Hand out a day's test draws: first to the vaccinated, then to the rest."""
    uniforms = take(stream, vaccination.size)
    next_vaccinated = next_unvaccinated = 0
    for person in range(vaccination.size):
        next_unvaccinated += int(vaccination[person] <= day)
    for person in range(vaccination.size):
        vaccinated = vaccination[person] <= day
        test_draws[person] = uniforms[next_vaccinated if vaccinated else next_unvaccinated]
        next_vaccinated += int(vaccinated)
        next_unvaccinated += int(not vaccinated)


@kernel
def _tests(draw: float, dosed: bool, unvaccinated: float, vaccinated: float) -> bool:
    """Decide a test by the person's status, with no branch to keep a loop from vectorising."""
    return (dosed & succeeds(draw, vaccinated)) | ((not dosed) & succeeds(draw, unvaccinated))


@kernel
def _count_tests(
    test_draws: Floats, vaccination: Ints, day: int, chances: Floats, tests: _Tallies
) -> None:
    """Add a day to each person's count of tests under each pair."""
    for pair in range(tests.shape[0]):
        unvaccinated, vaccinated = chances[pair, UNVACCINATED], chances[pair, VACCINATED]
        for person in range(vaccination.size):
            dosed, draw = vaccination[person] <= day, test_draws[person]
            tests[pair, person] += _tests(draw, dosed, unvaccinated, vaccinated)


@kernel
def _close_unvaccinated_tests(vaccination: Ints, day: int, tests: _Tallies, counts: Counts) -> None:
    """Count the earlier tests of those vaccinated today; none of them can have been positive."""
    negative_tests = counts.negative_tests
    for person in range(vaccination.size):
        if vaccination[person] == day:
            for pair in range(tests.shape[0]):
                negative_tests[0, pair, UNVACCINATED] += tests[pair, person]
                tests[pair, person] = 0


@kernel
def _count_controls(
    vaccination: Ints, case_draws: Floats, chances: Floats, tests: _Tallies, counts: Counts
) -> None:
    """Count, by final status, the people who never tested positive and their tests."""
    days = counts.cases.shape[2]
    for level in range(case_draws.shape[0]):
        for pair in range(tests.shape[0]):
            unvaccinated, vaccinated = chances[pair, UNVACCINATED], chances[pair, VACCINATED]
            people = negatives = vaccinated_people = vaccinated_negatives = 0
            for person in range(vaccination.size):
                dosed = vaccination[person] < days
                seen = _tests(case_draws[level, person], dosed, unvaccinated, vaccinated)
                taken = int(tests[pair, person]) * (not seen)
                people += taken > 0
                negatives += taken
                vaccinated_people += dosed & (taken > 0)
                vaccinated_negatives += dosed * taken
            counts.controls[level, pair, VACCINATED] += vaccinated_people
            counts.controls[level, pair, UNVACCINATED] += people - vaccinated_people
            counts.negative_tests[level, pair, VACCINATED] += vaccinated_negatives
            counts.negative_tests[level, pair, UNVACCINATED] += negatives - vaccinated_negatives


@kernel
def _count_spells(vaccination: Ints, infection: Ints, counts: Counts) -> None:
    """Count where the Cox spells end. The vaccinated spell's clock starts at vaccination."""
    days, ends = counts.cases.shape[2], counts.spell_ends
    for person in range(vaccination.size):
        dose = vaccination[person]
        counts.vaccinations[dose] += 1
        for level in range(infection.shape[0]):
            last = min(infection[level, person], days - 1)
            if dose == days:
                ends[level, UNVACCINATED, last] += 1
            else:
                ends[level, VACCINATED, last - dose] += 1
                if dose > 0 and infection[level, person] != dose:
                    ends[level, UNVACCINATED, dose - 1] += 1


@kernel
def follow(
    stream: Stream,
    vaccination: Ints,
    willing: bool,
    risks: Floats,
    leak: Floats,
    chances: Floats,
    counts: Counts,
) -> None:
    """Draw a group's tests and infections, day by day, and add them to `counts`.

    A person's daily risk is their `leak` times the risk at each level; the vax-willing have one
    level. `chances` of a test are by pair and status; the test-unwilling have no pairs.
    """
    levels, people, pairs, days = risks.size, leak.size, chances.shape[0], counts.cases.shape[2]
    cases, spell_cases, negative_tests = counts.cases, counts.spell_cases, counts.negative_tests
    status = VACCINATED if willing else UNVACCINATED
    exposed = np.empty(people, np.int64)  # the vax-willing who are never vaccinated get no draws
    size = 0
    for person in range(people):
        exposed[size] = person
        size += int(vaccination[person] < days or not willing)
    infection = np.full((levels, people), days)
    case_draws = np.full((levels, people), np.nan)  # the test draw on the day of infection
    test_draws = np.zeros(people)
    tests = np.zeros((pairs, people), np.int32)  # with the present status, before today
    highest = risks.max()
    harmless = 1 - highest if highest <= 0.5 else -1.0  # no draw up to this can infect anyone
    for day in range(days):
        if pairs:
            _draw_tests(stream, vaccination, day, test_draws)
            _close_unvaccinated_tests(vaccination, day, tests, counts)
        uniforms = take(stream, size)
        for index in range(size):
            if uniforms[index] <= harmless:
                continue
            person = exposed[index]
            spell_day = day - vaccination[person] if willing else day
            for level in range(levels):
                at_risk = spell_day >= 0 and infection[level, person] == days
                if not (at_risk and succeeds(uniforms[index], risks[level] * leak[person])):
                    continue
                infection[level, person], case_draws[level, person] = day, test_draws[person]
                cases[level, -1, day] += 1
                spell_cases[level, -1, spell_day] += 1
                for pair in range(pairs):
                    seen = succeeds(test_draws[person], chances[pair, status])
                    cases[level, pair, day] += seen
                    spell_cases[level, pair, spell_day] += seen
                    negative_tests[level, pair, status] += seen * tests[pair, person]
        _count_tests(test_draws, vaccination, day, chances, tests)
    _count_controls(vaccination, case_draws, chances, tests, counts)
    _count_spells(vaccination, infection, counts)
