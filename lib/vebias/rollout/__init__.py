"""Ten study designs under a gradual rollout and uneven testing (Suah et al. 2022).

There are two engines. `replay` and `replay_grid` run the simulation as its authors ran it, and
reproduce the paper. `simulate` and `expected` run the model as the paper's text states it.
"""

from vebias.rollout.accuracy import performance
from vebias.rollout.as_run import replay, replay_grid
from vebias.rollout.designs import DESIGNS
from vebias.rollout.drivers import drivers_of_bias, pairwise_ranks
from vebias.rollout.expectation import expected, expected_grid
from vebias.rollout.formulas import (
    number_needed_to_vaccinate,
    static_risk_bias,
    static_testing_bias,
)
from vebias.rollout.setting import Setting
from vebias.rollout.simulation import simulate

__all__ = [
    "DESIGNS",
    "Setting",
    "drivers_of_bias",
    "expected",
    "expected_grid",
    "number_needed_to_vaccinate",
    "pairwise_ranks",
    "performance",
    "replay",
    "replay_grid",
    "simulate",
    "static_risk_bias",
    "static_testing_bias",
]
