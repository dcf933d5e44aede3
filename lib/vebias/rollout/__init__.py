"""Ten study designs under a gradual rollout and uneven testing (Suah et al. 2022).

There are two engines. `replay` and `replay_grid` run the simulation as its authors ran it, and
reproduce the paper. `simulate` and `expected` run the model as the paper's text states it.
"""

from vebias.rollout.as_run import replay, replay_grid
from vebias.rollout.designs import DESIGNS
from vebias.rollout.expectation import expected, expected_grid
from vebias.rollout.setting import Setting
from vebias.rollout.simulation import simulate

__all__ = ["DESIGNS", "Setting", "expected", "expected_grid", "replay", "replay_grid", "simulate"]
