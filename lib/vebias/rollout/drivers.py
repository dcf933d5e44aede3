"""What drives bias across a grid: the regressions of Appendix D, and pairwise ranks."""

from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.rollout.designs import DESIGNS

__all__ = ["DRIVERS", "POOLED", "bias", "drivers_of_bias", "pairwise_ranks"]

DRIVERS = (
    "days",
    "vax_willing",
    "daily_uptake",
    "test_willing",
    "daily_testing",
    "testing_ratio",
    "risk_ratio",
    "mean_ve",
)
POOLED = "pooled"

_TIE = 1e-9  # designs that are equal in exact arithmetic differ by less than this


def _designs_in(grid: pd.DataFrame, needed: Sequence[str]) -> list[str]:
    columns = getattr(grid, "columns", ())
    designs = [design for design in DESIGNS if design in columns]
    if not designs or not set(needed) <= set(columns) or grid.empty:
        raise ValueError(
            "grid must be a table like replay_grid's, with at least one row, a column of VE for "
            f"at least one design, and the columns {', '.join(needed)}"
        )
    return designs


def bias(grid: pd.DataFrame) -> pd.DataFrame:
    """Subtract the mean of individual VE from each estimate (equation 13).

    Parameters
    ----------
    grid : DataFrame
        From `replay_grid` or `expected_grid`.

    Returns
    -------
    DataFrame
        A column a design.
    """
    return grid[_designs_in(grid, ["mean_ve"])].sub(grid["mean_ve"], axis=0)


def _fit(drivers: Floats, outcomes: Sequence[Floats]) -> tuple[Floats, Floats, int]:
    """Give the slopes, their HC3 errors and the rows used; each outcome has its own intercept.

    `drivers` has a row a driver. The outcomes are taken one at a time, so that pooling ten designs
    needs no more memory than fitting one.
    """

    def centred() -> Iterator[tuple[Floats, Floats]]:
        for outcome in outcomes:
            if (kept := ~np.isnan(outcome)).any():
                x, y = np.compress(kept, drivers, axis=1), outcome[kept]
                x -= x.mean(axis=1, keepdims=True)
                yield x, y - y.mean()

    size = len(drivers)
    gram, moment, rows = np.zeros((size, size)), np.zeros(size), 0
    for x, y in centred():
        gram, moment, rows = gram + x @ x.T, moment + x @ y, rows + y.size
    if not size or rows <= size + len(outcomes) or np.linalg.matrix_rank(gram) < size:
        return np.full(size, np.nan), np.full(size, np.nan), rows
    inverse = np.linalg.inv(gram)
    slopes, variance = inverse @ moment, np.zeros(size)
    for x, y in centred():
        influence = inverse @ x
        leverage = 1 / y.size + np.einsum("ij,ij->j", influence, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            influence *= (y - slopes @ x) / (1 - leverage)
        variance += np.einsum("ij,ij->i", influence, influence)
    return slopes, np.sqrt(variance), rows


def drivers_of_bias(
    grid: pd.DataFrame,
    *,
    max_bias: float | None = 0.6,
    absolute: bool = False,
    pooled: bool = False,
    level: float = 0.95,
) -> pd.DataFrame:
    """Regress bias on `days` and on each other parameter's distance from 1 (equation D.2).

    The intervals use HC3 errors, as the authors' do. They take the sets to be independent, which
    those of `replay_grid` are not, since they share one seed.

    Parameters
    ----------
    grid : DataFrame
        From `replay_grid` or `expected_grid`; any design's column may be left out.
    max_bias : float or None
        Estimates further than this from mean VE are left out, as are undefined ones.
    absolute : bool
        Regress the size of the bias. The paper's figures use its signed value.
    pooled : bool
        Fit one set of slopes, with an intercept for each design (equation D.1).
    level : float
        The confidence level.

    Returns
    -------
    DataFrame
        Indexed by design (or ``"pooled"``) and driver, with columns estimate, lower, upper and
        rows. A driver that does not vary is left out. Slopes are NaN if the rows that remain cannot
        tell the drivers apart.

    Examples
    --------
    >>> from vebias.rollout import expected_grid
    >>> grid = expected_grid({"days": [40], "test_willing": [1], "testing_ratio": [1]})
    >>> print(f"{drivers_of_bias(grid).loc[('cox_true', 'risk_ratio'), 'estimate']:.1f}")
    -0.2
    """
    designs = _designs_in(grid, DRIVERS)
    limit = np.inf if max_bias is None else checks.number("max_bias", max_bias, 0, open_low=True)
    z = NormalDist().inv_cdf((1 + checks.level(level)) / 2)
    values = {name: grid[name].to_numpy(float) for name in DRIVERS}
    distances = {name: x if name == "days" else np.abs(x - 1) for name, x in values.items()}
    varying = {name: x for name, x in distances.items() if np.ptp(x) > _TIE}
    drivers = np.array(list(varying.values())).reshape(len(varying), len(grid))

    def outcome(design: str) -> Floats:
        signed = grid[design].to_numpy(float) - values["mean_ve"]
        kept = np.abs(signed) <= limit + _TIE
        return np.where(kept, np.abs(signed) if absolute else signed, np.nan)

    fits = {}
    for name, members in ({POOLED: designs} if pooled else {d: [d] for d in designs}).items():
        slopes, errors, rows = _fit(drivers, [outcome(design) for design in members])
        columns = {"estimate": slopes, "lower": slopes - z * errors, "upper": slopes + z * errors}
        fits[name] = pd.DataFrame({**columns, "rows": rows}, index=list(varying))
    return pd.concat(fits, names=["design", "driver"])


def pairwise_ranks(grid: pd.DataFrame) -> pd.DataFrame:
    """Count the sets in which one design is less biased than another (the paper's Figure E.6).

    Parameters
    ----------
    grid : DataFrame
        From `replay_grid` or `expected_grid`.

    Returns
    -------
    DataFrame
        The number of sets in which the row's design has a smaller absolute bias than the column's.
        A tie, or an undefined estimate, counts for neither.
    """
    sizes = {design: np.abs(column.to_numpy()) for design, column in bias(grid).items()}
    wins = [
        [np.count_nonzero(own < other) for other in sizes.values()]
        for own in (size + _TIE for size in sizes.values())
    ]
    return pd.DataFrame(wins, index=list(sizes), columns=list(sizes))
