"""Appendix A with a draw for every person and day: a reference for `simulate` and `expected`."""

import numpy as np

from vebias import estimators


def _odds(cases, controls):
    return cases[1] * controls[0] / (cases[0] * controls[1])


def _fit(estimator, denominator, cases, sizes):
    return estimator(
        cases_unvaccinated=cases[0],
        cases_vaccinated=cases[1],
        **{f"{denominator}_unvaccinated": sizes[0], f"{denominator}_vaccinated": sizes[1]},
    ).estimate


def one_study(s, rng):
    """Give VE by design, in the library's order."""

    def happens(chance):
        return rng.random((s.days, s.n)) < chance

    def by_day(mask):
        return np.array([(mask & ~dosed).sum(axis=1), (mask & dosed).sum(axis=1)])

    def before(events):
        return events.cumsum(axis=0) - events > 0

    willing, tester = rng.random(s.n) < s.vax_willing, rng.random(s.n) < s.test_willing
    ve = rng.beta(9, 9 / s.mean_ve - 9, s.n)
    dosed = happens(s.daily_uptake * willing).cumsum(axis=0) > 0
    hits = happens(s.attack_rate * np.where(willing, 1, s.risk_ratio) * (1 - ve * dosed))
    tests = happens(s.daily_testing * tester * np.where(willing, 1, s.testing_ratio))
    infections = hits & ~before(hits)
    positives = infections & tests

    ratios = []
    for events in (infections, positives):
        cases, at_risk = by_day(events), by_day(~before(events))
        ratios += [
            _odds(cases.sum(axis=1), np.bincount(dosed[-1, ~events.any(axis=0)], minlength=2)),
            _fit(estimators.hazard_ratio, "at_risk", cases, at_risk),
            _fit(estimators.rate_ratio, "offset", cases, at_risk),
            _fit(estimators.rate_ratio, "offset", cases, by_day(True)),
        ]
    controls = (tests & (dosed == dosed[-1])).any(axis=0) & ~positives.any(axis=0)
    negatives = tests & ~positives & ~before(positives)
    ratios.append(_odds(cases.sum(axis=1), np.bincount(dosed[-1, controls], minlength=2)))
    ratios.append(_odds(cases.sum(axis=1), by_day(negatives).sum(axis=1)))
    return 1 - np.array(ratios)
