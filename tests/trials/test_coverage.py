import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from vebias import trials


@pytest.mark.parametrize("method", trials.METHODS)
def test_the_sum_equals_a_loop_over_every_outcome(method):
    covered = undefined = too_high = 0.0
    widths, weights = [], []
    for x1, x0 in product(range(13), repeat=2):
        chance = stats.binom.pmf(x1, 12, 0.1) * stats.binom.pmf(x0, 12, 0.25)
        result = trials.efficacy(x1, 12, x0, 12, method=method)
        covered += chance * (result.lower <= 0.6 <= result.upper)
        too_high += chance * (result.lower > 0.6)
        undefined += chance * math.isnan(result.upper)
        if math.isfinite(result.lower):
            widths.append(result.upper - result.lower)
            weights.append(chance)
    found = trials.coverage(12, 12, risk_control=0.25, ve=0.6, method=method)
    assert (found.coverage, found.too_high, found.undefined) == pytest.approx(
        (covered, too_high, undefined), abs=1e-8
    )
    assert found.mean_width == pytest.approx(np.average(widths, weights=weights), rel=1e-6)
    assert found.coverage + found.too_low + found.too_high + found.undefined == pytest.approx(1)


def test_the_sum_equals_simulated_trials():
    random, runs = np.random.default_rng(1), 20_000
    x1, x0 = random.binomial(8000, 0.005, runs), random.binomial(4000, 0.02, runs)
    table = trials.efficacy_table(x1, 8000, x0, 4000, method="katz")
    found = trials.coverage(8000, 4000, risk_control=0.02, ve=0.75, method="katz")
    simulated = ((table.lower <= 0.75) & (table.upper >= 0.75)).mean()
    assert found.coverage == pytest.approx(simulated, abs=4 * math.sqrt(0.05 * 0.95 / runs))
    assert found.mean_width == pytest.approx((table.upper - table.lower).mean(), rel=0.01)


@pytest.mark.parametrize("ve", [-0.5, 0, 0.5, 0.99, 1])
def test_the_exact_interval_never_covers_too_little(ve):
    assert trials.coverage(6000, 3000, risk_control=0.004, ve=ve, method="exact").coverage >= 0.95


def test_ten_million_people_on_any_number_of_threads():
    options = {"risk_control": 0.001, "ve": 0.7, "method": "katz"}
    one, two = (trials.coverage(5_000_000, 5_000_000, threads=n, **options) for n in (1, 2))
    assert one == two
    assert one.coverage == pytest.approx(0.95, abs=5e-4)


def test_too_many_outcomes_are_refused():
    with pytest.raises(ValueError, match="the limit is 50,000,000"):
        trials.coverage(10**9, 10**9, risk_control=0.1, ve=0.5)
