"""One set of the rollout, replayed with plain NumPy and statsmodels.

It is the benchmark's baseline, and the tests' reference that shares no code with the library.
"""

import warnings

import numpy as np
import pandas as pd
import statsmodels.api as sm

from vebias import rollout

SEED = 179012


def _plain_people(s: rollout.Setting, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give each person's days of vaccination and infection (`days` if none), and daily tests."""
    rng = np.random.RandomState(seed)
    willing, tester = rng.binomial(1, s.vax_willing, s.n), rng.binomial(1, s.test_willing, s.n)
    ve = rng.beta(9, 9 / s.mean_ve - 9, s.n)
    dose, infection = np.full(s.n, s.days), np.full(s.n, s.days)
    tests = np.zeros((s.n, s.days), bool)
    for wants_dose, wants_tests in ((0, 0), (0, 1), (1, 0), (1, 1)):
        group = exposed = np.flatnonzero((willing == wants_dose) & (tester == wants_tests))
        risk = np.full(group.size, s.attack_rate * s.risk_ratio)
        if wants_dose:
            for day in range(s.days):
                offered = group[rng.binomial(1, s.daily_uptake, group.size) == 1]
                dose[offered] = np.minimum(dose[offered], day)
            exposed = group[dose[group] < s.days]
            risk = s.attack_rate * (1 - ve[exposed])
        for day in range(s.days):
            if wants_tests:
                dosed, rest = group[dose[group] <= day], group[dose[group] > day]
                tests[dosed, day] = rng.binomial(1, s.daily_testing, dosed.size)
                tests[rest, day] = rng.binomial(1, s.daily_testing * s.testing_ratio, rest.size)
            hit = exposed[rng.binomial(1, risk) == 1]
            hit = hit[dose[hit] <= day] if wants_dose else hit
            infection[hit] = np.minimum(infection[hit], day)
    return dose, infection, tests


def _logistic(case: np.ndarray, vaccinated: np.ndarray) -> float:
    return sm.Logit(case, sm.add_constant(vaccinated.astype(float))).fit(disp=0).params[1]


def _negative_binomial(cases: np.ndarray, offset: np.ndarray) -> float:
    """Fit NB2 to rows by status and day, or Poisson where that boundary is higher."""
    kept = offset > 0
    design = sm.add_constant(np.nonzero(kept)[0].astype(float))
    poisson = sm.Poisson(cases[kept], design, exposure=offset[kept]).fit(disp=0)
    model = sm.NegativeBinomial(cases[kept], design, exposure=offset[kept])
    with warnings.catch_warnings(action="ignore"):  # it objects to a maximum at the boundary
        fit = model.fit([*poisson.params, 0.3], gtol=1e-8, maxiter=200, disp=0)
    return (fit if fit.params[2] > 1e-5 and fit.llf > poisson.llf else poisson).params[1]


def plain_replay(s: rollout.Setting, seed: int = SEED) -> pd.Series:
    """Replay one set with a row a person, test or day, and a general routine for each fit."""
    dose, infection, tests = _plain_people(s, seed)
    days, vaccinated, infected = np.arange(s.days), dose < s.days, infection < s.days
    last = np.minimum(infection, s.days - 1)
    seen = infected & tests[np.arange(s.n), last]
    dosed = dose[:, np.newaxis] <= days

    waited = vaccinated & (dose > 0) & (infection != dose)
    spells = np.append(last + 1 - dose * vaccinated, dose[waited])
    kept = np.isin(days, dose) | (days > dose[vaccinated].max())
    population = np.array([s.n - dosed.sum(axis=0), dosed.sum(axis=0)])[:, kept]

    slopes = {}
    for outcome, case in (("true", infected), ("observed", seen)):
        slopes[f"logistic_{outcome}"] = _logistic(case, vaccinated)
        status, event = (np.pad(x, (0, waited.sum())).astype(float) for x in (vaccinated, case))
        cox = sm.PHReg(spells, status[:, np.newaxis], status=event, ties="breslow")
        slopes[f"cox_{outcome}"] = cox.fit().params[0]
        by_day = [np.bincount(last[case & (vaccinated == v)], minlength=s.days) for v in (0, 1)]
        cases = np.array(by_day)[:, kept]
        slopes[f"persondays_{outcome}"] = _negative_binomial(cases, population.cumsum(axis=1))
        slopes[f"population_{outcome}"] = _negative_binomial(cases, population)

    enrolled = seen | np.where(vaccinated, (tests & dosed).any(axis=1), tests.any(axis=1))
    slopes["tnd_first"] = _logistic(seen[enrolled], vaccinated[enrolled])
    person, day = np.nonzero(tests & (days <= np.where(seen, infection, s.days)[:, np.newaxis]))
    slopes["tnd_multiple"] = _logistic(day == infection[person], dosed[person, day])
    return 1 - np.exp(pd.Series(slopes))
