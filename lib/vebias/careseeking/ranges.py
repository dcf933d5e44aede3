"""Bias and precision over any combination of sources of bias."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vebias.careseeking.formulas import VACCINE_RR_FLU, inner_kernel, is_possible, solve
from vebias.careseeking.grid import Grid, Sources, advance, make_grid, start_at
from vebias.careseeking.scenario import DESIGNS, FIELDS, OUTCOMES, Scenario, sample_sizes
from vebias.core.arrays import Bools, Floats, Ints
from vebias.core.jit import kernel

MAX_ROWS = 10**7

_RESULTS = (
    "test_negative",
    "case_control",
    "true_symptomatic",
    "true_attended",
    "test_negative_se",
    "case_control_se",
)
_LOW, _HIGH, _SUM, _ABSOLUTE_SUM, _DEFINED = range(5)


@dataclass(frozen=True, kw_only=True)
class Spread:
    """One quantity over a grid of equally weighted scenarios; NaN if it is defined in none.

    Attributes
    ----------
    low, mean, high : float
        With their signs.
    mean_absolute, max_absolute : float
        Ignoring the sign.
    undefined : int
        Possible scenarios left out, because a cell of the study's table is empty in them.
    """

    low: float
    mean: float
    high: float
    mean_absolute: float
    max_absolute: float
    undefined: int


@dataclass(frozen=True, kw_only=True)
class BiasRange:
    """Bias (estimate minus true VE) and precision over a grid.

    Attributes
    ----------
    bias : mapping
        A `Spread` by design and outcome: ``bias["test-negative", "attended"]``.
    standard_error : mapping
        A `Spread` by design.
    scenarios : int
        The size of the grid.
    impossible : int
        How many of them were skipped because a probability exceeds 1.
    """

    bias: Mapping[tuple[str, str], Spread]
    standard_error: Mapping[str, Spread]
    scenarios: int
    impossible: int


@inner_kernel
def _include(summary: Floats, row: int, value: float) -> None:
    if not math.isnan(value):
        if value < summary[row, _LOW]:
            summary[row, _LOW] = value
        if value > summary[row, _HIGH]:
            summary[row, _HIGH] = value
        summary[row, _SUM] += value
        summary[row, _ABSOLUTE_SUM] += abs(value)
        summary[row, _DEFINED] += 1


@kernel
def _summarise(
    base: Floats, spans: Floats, layout: Ints, sizes: tuple[int, int, int], start: int, stop: int
) -> tuple[Floats, int]:
    values, positions = start_at(base, spans, layout, start)
    summary = np.zeros((6, 5))
    for row in range(6):
        summary[row, _LOW], summary[row, _HIGH] = math.inf, -math.inf
    possible = 0
    for _ in range(start, stop):
        if is_possible(values, values[VACCINE_RR_FLU]):
            possible += 1
            negative, traditional, symptomatic, attended, first, second = solve(values, sizes)
            _include(summary, 0, negative - symptomatic)
            _include(summary, 1, negative - attended)
            _include(summary, 2, traditional - symptomatic)
            _include(summary, 3, traditional - attended)
            _include(summary, 4, first)
            _include(summary, 5, second)
        advance(values, positions, spans, layout)
    return summary, possible


@kernel
def _tabulate(
    base: Floats,
    spans: Floats,
    layout: Ints,
    sizes: tuple[int, int, int],
    start: int,
    stop: int,
    varied: Ints,
    table: Floats,
    possible: Bools,
) -> None:
    values, positions = start_at(base, spans, layout, start)
    for index in range(start, stop):
        possible[index] = is_possible(values, values[VACCINE_RR_FLU])
        for column, field in enumerate(varied):
            table[column, index] = values[field]
        for column, value in enumerate(solve(values, sizes)):
            table[len(varied) + column, index] = value
        advance(values, positions, spans, layout)


def _refuse_impossible(grid: Grid, skip_impossible: bool) -> None:
    if not skip_impossible and (fault := grid.fault()):
        raise ValueError(f"{fault}. Narrow the ranges, or pass skip_impossible=True")


def _spread(chunks: Floats, possible: int) -> Spread:
    defined = int(chunks[:, _DEFINED].sum())
    low, high = float(chunks[:, _LOW].min()), float(chunks[:, _HIGH].max())
    if not defined:
        low = high = math.nan
    return Spread(
        low=low,
        mean=float(chunks[:, _SUM].sum()) / (defined or math.nan),
        high=high,
        mean_absolute=float(chunks[:, _ABSOLUTE_SUM].sum()) / (defined or math.nan),
        max_absolute=max(abs(low), abs(high)),
        undefined=possible - defined,
    )


def bias_range(
    scenario: Scenario,
    sources: Sources,
    *,
    points: int | None = None,
    step: float | None = None,
    n_tested: int = 1000,
    n_cases: int = 500,
    n_controls: int = 500,
    skip_impossible: bool = False,
    threads: int | None = None,
) -> BiasRange:
    """Vary sources of bias independently, and summarise each design's bias and standard error.

    This is the calculation behind Tables 4 and 5 of Shi et al. The grid is never stored, and may
    have up to ten billion scenarios.

    Parameters
    ----------
    scenario : Scenario
        Supplies every field that does not vary.
    sources : str, iterable of str, or mapping
        Names from `SOURCES`, for the paper's ranges: ``["A", "C"]`` or ``"A,C"``. Or a range by
        name, where a name may also be any field of `Scenario`, a number fixes it, and None is the
        paper's range: ``{"A": (0.8, 1.25), "C": None, "specificity": (0.95, 1)}``.
    points : int, optional
        Evenly spaced values along each range, both ends included; 16 by default.
    step : float, optional
        Instead of `points`, the longest gap between values.
    n_tested, n_cases, n_controls : int
        As for `standard_errors`.
    skip_impossible : bool
        Skip and count the scenarios in which a probability exceeds 1, instead of refusing.
    threads : int, optional
        By default, all cores. The result does not depend on it.

    Returns
    -------
    BiasRange
        The extremes are those on the grid.

    Examples
    --------
    >>> spread = bias_range(Scenario(), ["A"]).bias["test-negative", "symptomatic"]
    >>> round(spread.low, 2), round(spread.high, 2)
    (-0.4, 0.2)
    """
    sizes = sample_sizes(n_tested, n_cases, n_controls)
    grid = make_grid(scenario, sources, points, step)
    _refuse_impossible(grid, skip_impossible)
    parts = grid.in_chunks(
        lambda start, stop: _summarise(grid.base, grid.spans, grid.layout, sizes, start, stop),
        threads,
    )
    possible = sum(count for _, count in parts)
    by_quantity = np.stack([summary for summary, _ in parts], axis=1)
    spreads = (_spread(chunks, possible) for chunks in by_quantity)
    return BiasRange(
        bias={(design, outcome): next(spreads) for design in DESIGNS for outcome in OUTCOMES},
        standard_error={design: next(spreads) for design in DESIGNS},
        scenarios=grid.size,
        impossible=grid.size - possible,
    )


def evaluate_grid(
    scenario: Scenario,
    sources: Sources,
    *,
    points: int | None = None,
    step: float | None = None,
    n_tested: int = 1000,
    n_cases: int = 500,
    n_controls: int = 500,
    skip_impossible: bool = False,
    threads: int | None = None,
) -> pd.DataFrame:
    """Evaluate every scenario of a grid, up to ten million of them.

    Parameters
    ----------
    scenario, sources, points, step, n_tested, n_cases, n_controls, skip_impossible, threads
        As for `bias_range`.

    Returns
    -------
    DataFrame
        A row a scenario: the fields that vary (the last one fastest), the four values of
        `Evaluation`, and ``test_negative_se`` and ``case_control_se``. `evaluate` gives the reason
        for a NaN.

    Examples
    --------
    >>> table = evaluate_grid(Scenario(), {"specificity": (0.9, 1)}, points=3)
    >>> table["test_negative"].round(3).tolist()
    [0.529, 0.562, 0.6]
    """
    sizes = sample_sizes(n_tested, n_cases, n_controls)
    grid = make_grid(scenario, sources, points, step, MAX_ROWS)
    _refuse_impossible(grid, skip_impossible)
    varied = np.array(grid.varied, dtype=np.int64)
    table = np.empty((len(varied) + len(_RESULTS), grid.size))
    possible = np.empty(grid.size, dtype=np.bool_)
    grid.in_chunks(
        lambda start, stop: _tabulate(
            grid.base, grid.spans, grid.layout, sizes, start, stop, varied, table, possible
        ),
        threads,
    )
    kept = table if possible.all() else table[:, possible]
    return pd.DataFrame(kept.T, columns=[*(FIELDS[i] for i in varied), *_RESULTS], copy=False)
