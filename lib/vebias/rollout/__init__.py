"""Ten study designs under a gradual rollout and uneven testing (Suah et al. 2022).

`simulate` and `expected` run the model as the paper states it.
"""

from vebias.rollout.designs import DESIGNS
from vebias.rollout.expectation import expected, expected_grid
from vebias.rollout.setting import Setting
from vebias.rollout.simulation import simulate

__all__ = ["DESIGNS", "Setting", "expected", "expected_grid", "simulate"]
