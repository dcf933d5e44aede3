"""The study designs, what each estimates, and the intervals that fit it."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

__all__ = ["DESIGNS", "METHODS", "Design"]


@dataclass(frozen=True)
class Design:
    """What a design's counts can estimate.

    Attributes
    ----------
    measure : {"risk", "rate", "odds"}
        The kind of ratio.
    estimand : str
        Its name.
    methods : tuple of str
        The intervals that fit. The first is the default, and is defined with empty cells.
    """

    measure: str
    estimand: str
    methods: tuple[str, ...]


_RISK = Design("risk", "1 - RR", ("koopman", "miettinen-nurminen", "katz", "exact"))
_RATE = Design("rate", "1 - IRR", ("exact", "beta-binomial"))
_ODDS = Design("odds", "1 - OR", ("exact", "mid-p", "cornfield", "woolf"))

DESIGNS: Mapping[str, Design] = MappingProxyType(
    {
        "trial": _RISK,
        "cohort": _RISK,
        "person-time": _RATE,
        "test-negative": _ODDS,
        "case-control": _ODDS,
    }
)
METHODS = tuple(dict.fromkeys(name for design in DESIGNS.values() for name in design.methods))
