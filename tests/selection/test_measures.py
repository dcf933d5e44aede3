import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit
from scipy.stats.contingency import odds_ratio

from tests.selection import reference
from tests.selection.reference import REAL, counts
from vebias import selection

chances = st.floats(0.02, 0.98)
populations = st.builds(selection.Population, **dict.fromkeys(selection.PARAMETERS, chances))


def groups(least, most):
    return st.tuples(st.integers(least, most), st.integers(least, most), st.integers(0, most))


@given(chances, chances)
def test_conversions_agree_with_the_two_risks(unvaccinated, vaccinated):
    effect, ve = logit(vaccinated) - logit(unvaccinated), 1 - vaccinated / unvaccinated
    assert selection.ve_from_log_odds_ratio(effect, unvaccinated) == pytest.approx(ve, abs=1e-10)
    assert selection.log_odds_ratio_from_ve(ve, unvaccinated) == pytest.approx(effect, abs=1e-10)


@pytest.mark.filterwarnings("error")
def test_conversions_reach_their_limits():
    assert selection.ve_from_log_odds_ratio([-1e4, 0, 1e4], 0.25) == pytest.approx([1, 0, -3])
    assert selection.log_odds_ratio_from_ve([1, -3], 0.25).tolist() == [-math.inf, math.inf]


@given(groups(1, 10**6), groups(1, 10**6))
def test_estimates_are_odds_ratios_with_one_added(unvaccinated, vaccinated):
    found = selection.estimates(counts(unvaccinated, vaccinated))
    tested = [[positive + 1, negative + 1] for negative, positive, _ in (vaccinated, unvaccinated)]
    # One is added to the cases and to the group, so none is added to their difference.
    everyone = [[p + 1, n + untested] for n, p, untested in (vaccinated, unvaccinated)]
    for ours, table in ((found.test_negative, tested), (found.crude, everyone)):
        assert math.exp(ours) == pytest.approx(odds_ratio(table, kind="sample").statistic)


@pytest.mark.parametrize(
    ("data", "undefined", "reason"),
    [
        (counts((5, 2, 3), (0, 0, 0)), {"test_negative", "crude"}, "nobody is vaccinated"),
        (counts((0, 0, 9), (5, 2, 3)), {"test_negative"}, "no unvaccinated person was tested"),
        (counts((5, 2, 3), (0, 4, 0)), {"crude"}, "every vaccinated person tested positive"),
        (counts((5, 2, 0), (3, 4, 0), 7), {"crude"}, "no untested person has a known"),
        (counts((5, 0, 0), (3, 0, 0)), set(), ""),
    ],
)
def test_an_undefined_estimate_is_nan_with_a_reason(data, undefined, reason):
    found = selection.estimates(data)
    for name in ("test_negative", "crude"):
        assert math.isnan(vars(found)[name]) == (name in undefined)
        assert math.isnan(vars(found)[f"{name}_ve"]) == (name in undefined)
    assert found.reason.startswith(reason)
    assert bool(found.reason) == bool(undefined)


def every_completion(unvaccinated, vaccinated, unknown):
    """List the two risks for each way to give the untested a status and a result."""
    for joining in range(unknown + 1):
        risks = [
            [(positive + hidden) / (negative + positive + missed) for hidden in range(missed + 1)]
            for (negative, positive, _), missed in (
                (unvaccinated, unvaccinated[2] + unknown - joining),
                (vaccinated, vaccinated[2] + joining),
            )
        ]
        yield from itertools.product(*risks)


@given(groups(1, 6), groups(1, 6), st.integers(0, 6))
def test_bounds_are_the_extremes_of_every_completion(unvaccinated, vaccinated, unknown):
    risks = np.array(list(every_completion(unvaccinated, vaccinated, unknown)))
    effects, ratios = np.diff(logit(risks)), risks[:, 1] / risks[:, 0]
    found = selection.bounds(counts(unvaccinated, vaccinated, unknown))
    ours = [-found.lower, found.upper, math.log1p(-found.ve_lower), -math.log1p(-found.ve_upper)]
    extremes = [-effects.min(), effects.max(), math.log(ratios.max()), -math.log(ratios.min())]
    # The bounds may split one person of unknown status between the groups.
    slack = 0.07 if unknown else 1e-9
    assert all(-1e-9 < gap < slack for gap in np.subtract(ours, extremes))


@pytest.mark.filterwarnings("error")
@given(groups(0, 2), groups(0, 2), st.integers(0, 2))
def test_bounds_are_ordered_even_with_empty_cells(unvaccinated, vaccinated, unknown):
    found = selection.bounds(counts(unvaccinated, vaccinated, unknown))
    assert found.lower <= found.upper + 1e-12
    assert found.ve_lower <= found.ve_upper + 1e-12 <= 1 + 1e-12


@given(populations)
def test_expected_counts_and_the_selection_ratio_follow_the_model(people):
    data = people.expected_counts(10**10)
    cells = [[g.negative, g.positive, g.untested] for g in (data.unvaccinated, data.vaccinated)]
    assert np.ravel(cells) == pytest.approx(1e10 * reference.shares(vars(people)), abs=0.51)
    bias = selection.estimates(data).test_negative - people.log_odds_ratio
    assert bias == pytest.approx(math.log(people.selection_ratio), abs=1e-3)
    limits = selection.bounds(data)
    assert limits.lower <= people.log_odds_ratio <= limits.upper
    assert limits.ve_lower <= people.ve <= limits.ve_upper


def test_sampled_counts_are_multinomial():
    people = selection.Population.from_prior(seed=3)
    cases = [people.sample_counts(1000, seed=seed).vaccinated.positive for seed in range(400)]
    share = reference.shares(vars(people))[4]
    scores = (np.array(cases) - 1000 * share) / math.sqrt(1000 * share * (1 - share))
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.15)


def test_a_limit_on_the_selection_ratio_confines_the_bias():
    fit, estimate = selection.posterior(REAL, ess=1000), selection.estimates(REAL).test_negative
    found = fit.interval(0.999, max_selection_ratio=2)
    reach = math.log(2) + 0.3  # and 3.5 standard errors
    assert estimate - reach < found.lower < estimate - 0.5
    assert estimate + 0.5 < found.upper < estimate + reach
    too_tight = fit.interval(max_selection_ratio=1.001)
    assert math.isnan(too_tight.lower)
    assert "200 are needed" in too_tight.reason


def test_bounds_do_not_cross_when_everyone_is_tested():
    limits = selection.bounds(
        selection.Counts(
            vaccinated=selection.Group(positive=40, negative=360, untested=0),
            unvaccinated=selection.Group(positive=160, negative=440, untested=0),
        )
    )
    assert limits.lower <= limits.upper
    assert limits.ve_lower <= limits.ve_upper == pytest.approx(0.625)
