"""What the counting of cases soon after a dose does to reported vaccine effectiveness.

The model of Neil, Fenton and McLachlan (2024), with the rule for cases and the rule for
denominators set separately. It is deterministic: every count is an expected value.
"""

from vebias.windows.campaign import ACCOUNTINGS, DENOMINATORS, MAX_WEEKS, RULES
from vebias.windows.epidemic import epidemic_curve
from vebias.windows.model import compare_rules, simulate

__all__ = [
    "ACCOUNTINGS",
    "DENOMINATORS",
    "MAX_WEEKS",
    "RULES",
    "compare_rules",
    "epidemic_curve",
    "simulate",
]
