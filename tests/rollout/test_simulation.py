from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

from tests.rollout.cases import VARIED, settings
from tests.rollout.daily import one_study
from vebias import rollout
from vebias.rollout import DESIGNS, Setting


@pytest.mark.slow
@pytest.mark.parametrize("setting", VARIED)
def test_it_has_the_distribution_of_a_day_by_day_simulation(setting):
    rng = np.random.default_rng(0)
    daily = pd.DataFrame([one_study(setting, rng) for _ in range(1000)], columns=DESIGNS)
    ours = rollout.simulate(setting, 10_000)
    # The designs of one study share its cases, so their differences are a sharper test.
    for table in (daily, ours):
        for design in ("logistic_observed", "tnd_first", "tnd_multiple"):
            table[f"{design} less Cox"] = table[design] - table["cox_observed"]
    for column in ours:
        assert stats.ks_2samp(ours[column], daily[column]).pvalue > 1e-4, column
    assert (abs(ours.mean() - daily.mean()) < 4 * np.hypot(ours.sem(), daily.sem())).all()


@pytest.mark.slow
@pytest.mark.parametrize("setting", [Setting(), *VARIED])
def test_all_ten_designs_converge_to_the_expected_value(setting):
    limit = rollout.expected(setting)
    errors = [rollout.simulate(replace(setting, n=n), 12) - limit for n in (10**4, 2 * 10**6)]
    small, large = (np.sqrt((error**2).mean()) for error in errors)
    assert (large < small / 4).all()
    assert (errors[1].mean().abs() < 0.003).all()


def test_a_replicate_depends_on_its_number_and_not_on_threads_or_pieces():
    whole = rollout.simulate(Setting(), 200, seed=3, threads=1)
    pieces = [
        rollout.simulate(Setting(), size, seed=3, first_replicate=first, threads=3)
        for first, size in ((0, 1), (1, 130), (131, 69))
    ]
    pd.testing.assert_frame_equal(whole, pd.concat(pieces), check_exact=True)
    assert not whole.duplicated().any()


def test_other_seeds_and_other_settings_get_independent_streams():
    base = rollout.simulate(Setting(), 1000)["cox_true"]
    for setting, seed in ((Setting(), 1), (Setting(mean_ve=0.7001), 0)):
        assert abs(base.corr(rollout.simulate(setting, 1000, seed)["cox_true"])) < 0.12


@given(settings())
def test_any_setting_gives_a_ve_or_nan(setting):
    estimates = rollout.simulate(setting, 5).to_numpy()
    assert (np.isnan(estimates) | (np.isfinite(estimates) & (estimates <= 1))).all()


def test_performance_counts_failures_and_leaves_them_out():
    summary = rollout.performance(pd.DataFrame({"cox_true": [0.5, 0.9, 1, np.nan]}), 0.7).iloc[0]
    assert summary[["bias", "sd", "rmse"]].tolist() == pytest.approx(
        [0.1, 0.07**0.5, (0.17 / 3) ** 0.5]
    )
    assert summary[["failure_rate", "boundary_rate"]].tolist() == [0.25, 0.25]


def test_monte_carlo_errors_match_the_spread_over_repeated_runs():
    rng = np.random.default_rng(0)
    skewed = 1 - rng.lognormal(-1, 0.4, (400, 600))
    runs = rollout.performance(pd.DataFrame(skewed).mask(rng.random(skewed.shape) < 0.1), 0.7)
    for name in ("bias", "sd", "rmse", "failure_rate"):
        assert runs[f"{name}_se"].mean() == pytest.approx(runs[name].std(), rel=0.12), name
