import math

import pytest

from vebias import rollout
from vebias.rollout import Setting


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"daily_testing": 0.75, "testing_ratio": 1.5}, r"p_tau \* k_tau.*0.75 \* 1.5"),
        ({"attack_rate": 0.6, "risk_ratio": 2}, r"attack_rate \* risk_ratio"),
        ({"mean_ve": 70}, "mean_ve.*write 0.7"),
        ({"mean_ve": 1}, "mean_ve.*below 1"),
        ({"n": 10.5}, "n must be a whole number"),
        ({"days": 0}, "days"),
        ({"daily_uptake": math.nan}, "daily_uptake"),
        ({"vax_willing": "half"}, "vax_willing"),
        ({"n": 10**7, "days": 101}, r"n \* days"),
    ],
)
def test_an_impossible_setting_is_refused_by_name(fields, message):
    with pytest.raises(ValueError, match=message):
        Setting(**fields)


@pytest.mark.parametrize("engine", [rollout.replay, rollout.simulate, rollout.expected])
def test_an_engine_needs_a_setting(engine):
    with pytest.raises(ValueError, match=r"rollout\.Setting; got a dict"):
        engine({"n": 1000})


@pytest.mark.parametrize("engine", [rollout.replay_grid, rollout.expected_grid])
@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ({"dayz": [20]}, "did you mean 'days'"),
        ({"days": []}, "no value for days"),
        ({"mean_ve": [2]}, "mean_ve"),
        ({"daily_testing": [1], "testing_ratio": [2]}, "no set is possible"),
        ({"n": range(1, 100)}, "at most 10,000,000 sets"),
        ([20, 30], "levels must map"),
    ],
)
def test_bad_levels_are_refused(engine, levels, message):
    with pytest.raises(ValueError, match=message):
        engine(levels)


@pytest.mark.parametrize(
    ("engine", "options"),
    [
        (rollout.replay, {"seed": -1}),
        (rollout.replay, {"dispersion": "poisson"}),
        (rollout.simulate, {"seed": 2**32}),
        (rollout.simulate, {"replicates": 0}),
        (rollout.simulate, {"threads": 0}),
    ],
)
def test_a_bad_option_is_named(engine, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        engine(Setting(), **options)
