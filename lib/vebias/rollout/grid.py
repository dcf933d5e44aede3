"""Every possible combination of some levels of each field: by default, the paper's Table 1."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice, product
from types import MappingProxyType

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.rollout.designs import DESIGNS
from vebias.rollout.setting import FIELDS, Setting, checked_field

__all__ = ["PAPER_LEVELS", "Grid", "Levels"]

Levels = Mapping[str, Iterable[float]]

MAX_COMBINATIONS = 10**7

PAPER_LEVELS: Mapping[str, tuple[float, ...]] = MappingProxyType(
    {
        "n": (1000,),
        "days": (20, 30, 40, 50, 60),
        "vax_willing": (0.3, 0.4, 0.5, 0.6, 0.7),
        "daily_uptake": (0.15, 0.3, 0.4, 0.5, 0.6, 0.85, 1.0),
        "test_willing": (0.5, 0.65, 0.75, 0.85, 1.0),
        "daily_testing": (0.5, 0.65, 0.75, 0.85, 1.0),
        "testing_ratio": (0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5),
        "attack_rate": (0.025,),
        "risk_ratio": (0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5),
        "mean_ve": (0.5, 0.6, 0.7, 0.8, 0.9),
    }
)


def _checked_levels(levels: Levels | None) -> dict[str, list[float]]:
    if not isinstance(levels, Mapping | None):
        raise ValueError("levels must map the names of Setting's fields to lists of values")
    checked = {}
    for name, values in {**PAPER_LEVELS, **(levels or {})}.items():
        checks.choice("each name in levels", name, FIELDS)
        listed = (
            values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        )
        checked[name] = [checked_field(name, v) for v in islice(listed, MAX_COMBINATIONS + 1)]
        if not checked[name]:
            raise ValueError(f"levels gives no value for {name}")
    if (size := math.prod(map(len, checked.values()))) > MAX_COMBINATIONS:
        raise ValueError(f"levels may make at most {MAX_COMBINATIONS:,} sets; got {size:,}")
    return checked


def _possible_pairs(levels: Mapping[str, list[float]], chance: str, ratio: str) -> Floats:
    pairs = [pair for pair in product(levels[chance], levels[ratio]) if pair[0] * pair[1] <= 1]
    if not pairs:
        raise ValueError(f"no set is possible: {chance} * {ratio} is above 1 in every one")
    return np.array(pairs)


class Grid:
    """The possible sets, and a place for their estimates.

    Parameters
    ----------
    levels : mapping, optional
        Values by field. Other fields keep those of Table 1.

    Attributes
    ----------
    levels : dict
        The values of every field.
    testing, risks : ndarray
        The possible pairs (daily_testing, testing_ratio) and (attack_rate, risk_ratio).
    estimates : ndarray
        To be filled. Its axes are n, days, vax_willing, daily_uptake, test_willing, `testing`,
        `risks`, mean_ve and design.
    """

    def __init__(self, levels: Levels | None) -> None:
        self.levels = _checked_levels(levels)
        Setting(n=int(max(self.levels["n"])), days=int(max(self.levels["days"])))  # the size limit
        self.testing = _possible_pairs(self.levels, "daily_testing", "testing_ratio")
        self.risks = _possible_pairs(self.levels, "attack_rate", "risk_ratio")
        single = {name: np.array(values)[:, np.newaxis] for name, values in self.levels.items()}
        self._axes = [*(single[name] for name in FIELDS[:5]), self.testing, self.risks]
        self._axes.append(single["mean_ve"])
        self.estimates = np.empty((*map(len, self._axes), len(DESIGNS)))

    def populations(self) -> list[tuple[int, ...]]:
        """List the positions on the first five axes.

        Returns
        -------
        list of tuple
            Each indexes `estimates`.
        """
        return list(np.ndindex(self.estimates.shape[:5]))

    def population(self, index: tuple[int, ...]) -> tuple[int, int, tuple[float, float, float]]:
        """Give the values at one of those positions.

        Parameters
        ----------
        index : tuple of int
            From `populations`.

        Returns
        -------
        tuple
            n, days and (vax_willing, daily_uptake, test_willing).
        """
        n, days, *shares = (self.levels[name][i] for name, i in zip(FIELDS, index, strict=False))
        return int(n), int(days), (shares[0], shares[1], shares[2])

    def frame(self) -> pd.DataFrame:
        """Tabulate the sets and their estimates.

        Returns
        -------
        DataFrame
            A row a set, with the last field changing fastest.
        """
        shape = self.estimates.shape[:-1]
        columns = [
            np.broadcast_to(values[index], shape).flatten()
            for axis, index in zip(self._axes, np.indices(shape, sparse=True), strict=True)
            for values in axis.T
        ]
        settings = pd.DataFrame(dict(zip(FIELDS, columns, strict=True)), copy=False)
        estimates = self.estimates.reshape(-1, len(DESIGNS))
        return pd.concat([settings, pd.DataFrame(estimates, columns=DESIGNS, copy=False)], axis=1)
