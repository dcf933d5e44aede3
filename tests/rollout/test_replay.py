from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks._plain_rollout import plain_replay
from tests.rollout.cases import VARIED, levels_of, setting_of, settings
from vebias import rollout
from vebias.rollout import DESIGNS, Setting
from vebias.rollout.draws import succeeds
from vebias.rollout.setting import FIELDS

ALL = list(DESIGNS)


@pytest.mark.parametrize("chance", [0, 0.025, 0.5, 0.51, 0.85, 1])
def test_a_uniform_decides_a_draw_as_the_legacy_binomial_does(chance):
    uniforms = np.random.RandomState(1).random_sample(500)
    draws = np.random.RandomState(1).binomial(1, chance, 500)
    assert [succeeds(uniform, float(chance)) for uniform in uniforms] == draws.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [179012, 2**32 - 1])
@pytest.mark.parametrize("setting", [Setting(), Setting(n=333, days=90, daily_uptake=1), *VARIED])
def test_it_equals_plain_numpy_and_statsmodels_on_and_off_the_grid(setting, seed):
    ours, plain = rollout.replay(setting, seed), plain_replay(setting, seed)
    np.testing.assert_allclose(ours, plain[ALL], atol=2e-5)


def test_sampled_rows_of_a_grid_equal_single_replays():
    grid = rollout.replay_grid({"days": [30], "mean_ve": [0.6], "vax_willing": [0.4]})
    assert list(grid.columns) == [*FIELDS, *DESIGNS]
    assert len(grid) == 7 * 5 * 29 * 7
    assert not grid.duplicated(list(FIELDS)).any()
    assert (grid["daily_testing"] * grid["testing_ratio"] <= 1).all()
    for _, row in grid.sample(100, random_state=0).iterrows():
        np.testing.assert_array_equal(row[ALL], rollout.replay(setting_of(row)))


@given(settings(), st.integers(0, 2**32 - 1), st.sampled_from(["fitted", "infinite"]))
def test_any_setting_gives_the_same_alone_as_in_a_grid(setting, seed, dispersion):
    levels = levels_of(
        setting,
        daily_testing=[0.4, setting.daily_testing],
        attack_rate=[0.1, setting.attack_rate],
        risk_ratio=[0.7, setting.risk_ratio],
    )
    row = rollout.replay_grid(levels, seed=seed, dispersion=dispersion).iloc[-1]
    alone = rollout.replay(setting, seed, dispersion=dispersion)
    np.testing.assert_array_equal(row[ALL], alone)
    assert (alone.isna() | alone.between(-1e12, 1)).all()


def test_a_population_too_large_to_share_its_draws_gives_the_same():
    setting = Setting(n=80_000)
    row = rollout.replay_grid(levels_of(setting, days=[20, 40])).iloc[-1]
    np.testing.assert_array_equal(row[ALL], rollout.replay(setting))


def test_threads_change_nothing():
    levels = {"days": [20], "mean_ve": [0.6, 0.9], "vax_willing": [0.5], "test_willing": [0.75]}
    one, three = (rollout.replay_grid(levels, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_the_dispersion_affects_only_the_count_designs():
    moved = rollout.replay(Setting()) != rollout.replay(Setting(), dispersion="infinite")
    assert {design.split("_")[0] for design in moved.index[moved]} == {"persondays", "population"}


def test_without_tests_only_the_true_outcome_designs_have_an_estimate():
    estimates = rollout.replay(replace(Setting(), test_willing=0))
    assert list(estimates.dropna().index) == ALL[:4]


def test_an_undefined_design_has_a_reason():
    for engine in (rollout.replay, rollout.expected):
        assert "tnd_first" in engine(rollout.Setting(test_willing=0)).attrs["reason"]
        assert not engine(rollout.Setting()).attrs
