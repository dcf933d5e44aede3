"""What is observed: who is vaccinated, who was tested, and the results."""

from dataclasses import dataclass, fields

import numpy as np

from vebias.core import checks
from vebias.core.arrays import Floats

__all__ = ["MAX_COUNT", "Counts", "Group", "check_counts"]

MAX_COUNT = 10**10


@dataclass(frozen=True, kw_only=True)
class Group:
    """The people of one vaccination status. Each count is at most ten billion.

    Attributes
    ----------
    positive, negative : int
        Tested, by result.
    untested : int
        Not tested, so their infection status is unknown.
    """

    positive: int
    negative: int
    untested: int

    def __post_init__(self) -> None:
        for item in fields(self):
            count = checks.whole(item.name, getattr(self, item.name), 0, MAX_COUNT)
            object.__setattr__(self, item.name, count)

    @property
    def tested(self) -> int:
        """The number tested."""
        return self.positive + self.negative

    @property
    def total(self) -> int:
        """The number of people."""
        return self.tested + self.untested


@dataclass(frozen=True, kw_only=True)
class Counts:
    """A whole population, by vaccination status and test result.

    Attributes
    ----------
    vaccinated, unvaccinated : Group
        People whose vaccination status is known.
    unknown : int
        Untested people whose vaccination status is not. The model takes a missing record to say
        nothing about the status.
    """

    vaccinated: Group
    unvaccinated: Group
    unknown: int = 0

    def __post_init__(self) -> None:
        for name in ("vaccinated", "unvaccinated"):
            if not isinstance(group := getattr(self, name), Group):
                raise ValueError(f"{name} must be a selection.Group; got {type(group).__name__}")
        object.__setattr__(self, "unknown", checks.whole("unknown", self.unknown, 0, MAX_COUNT))

    @property
    def tested(self) -> int:
        """The number tested."""
        return self.vaccinated.tested + self.unvaccinated.tested

    @property
    def total(self) -> int:
        """The number of people."""
        return self.vaccinated.total + self.unvaccinated.total + self.unknown


def check_counts(counts: object) -> Counts:
    """Require a `Counts`.

    Parameters
    ----------
    counts : object
        The value to check.

    Returns
    -------
    Counts
        The value.
    """
    if not isinstance(counts, Counts):
        raise ValueError(f"counts must be a selection.Counts; got {type(counts).__name__}")
    return counts


def as_table(counts: Counts) -> Floats:
    """Lay out the known-status counts as rows unvaccinated, vaccinated of (-, +, untested).

    Parameters
    ----------
    counts : Counts
        The people.

    Returns
    -------
    ndarray
        Two rows of three.
    """
    groups = (counts.unvaccinated, counts.vaccinated)
    return np.array([(g.negative, g.positive, g.untested) for g in groups], dtype=np.float64)
