"""From an observed VE back to the true ones."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from vebias.careseeking.formulas import (
    VACCINE_RR_FLU,
    inner_kernel,
    is_possible,
    true_effects,
    unvaccinated_arm,
    vaccinated_arm,
)
from vebias.careseeking.grid import Grid, Sources, advance, make_grid, start_at
from vebias.careseeking.scenario import BASELINE, DESIGNS, MAX_RATIO, Scenario
from vebias.core import checks
from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel

_ROUNDING = 1e-12


class Bounds(NamedTuple):
    """The least and greatest value on a grid. This is not a confidence interval.

    Attributes
    ----------
    low, high : float
        Both NaN if there is no value.
    """

    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class TrueVE:
    """The true VEs that would make a design report an observed one.

    Attributes
    ----------
    symptomatic, attended : Bounds
        Against flu illness, and against medically attended flu.
    scenarios : int
        The size of the grid.
    excluded : int
        How many of them cannot give the observed VE, whatever the vaccine's effect.
    reason : str
        Why some or all were excluded; empty if none was.
    """

    symptomatic: Bounds
    attended: Bounds
    scenarios: int
    excluded: int
    reason: str = ""


def check_ve(name: str, value: object) -> float:
    """Require a VE as a fraction, which may be negative."""
    if isinstance(value, int | float) and 1 < value <= 100:
        raise ValueError(
            f"{name} must be a fraction of at most 1; got {value:g} "
            f"(for {value:g}%, write {value / 100:g})"
        )
    return checks.number(name, value, 1 - MAX_RATIO, 1)


def require_unknown_effect(grid: Grid) -> None:
    """Refuse a range for the quantity that is being solved for."""
    if VACCINE_RR_FLU in grid.varied:
        raise ValueError("vaccine_rr_flu is the unknown here, so it cannot be given a range")


def control_column(design: str) -> int:
    """Give the position, within an arm, of a design's controls."""
    return 1 + DESIGNS.index(checks.choice("design", design, DESIGNS))


@inner_kernel
def _vaccine_rr_giving(values: Floats, odds_ratio: float, controls: int) -> float:
    """Solve (a + b r) / (c + d r) = odds for the vaccine's risk ratio r; NaN if impossible."""
    unvaccinated = unvaccinated_arm(values)
    odds = odds_ratio * unvaccinated[0] / unvaccinated[controls]
    at_zero, at_one = vaccinated_arm(values, 0.0), vaccinated_arm(values, 1.0)
    a, c = at_zero[0], at_zero[controls]
    b, d = at_one[0] - a, at_one[controls] - c
    informative = unvaccinated[0] > 0 and abs(b * c - a * d) > _ROUNDING * abs(b * c)
    ratio = (odds * c - a) / (b - odds * d)
    if not (informative and -_ROUNDING <= ratio <= MAX_RATIO):
        return math.nan
    ratio = max(ratio, 0.0)
    return ratio if is_possible(values, ratio) else math.nan


@kernel
def _invert(
    base: Floats,
    spans: Floats,
    layout: Ints,
    odds_ratio: float,
    controls: int,
    start: int,
    stop: int,
) -> tuple[float, float, float, float, int]:
    values, positions = start_at(base, spans, layout, start)
    symptomatic_low = attended_low = math.inf
    symptomatic_high = attended_high = -math.inf
    solved = 0
    for _ in range(start, stop):
        ratio = _vaccine_rr_giving(values, odds_ratio, controls)
        symptomatic, attended = true_effects(values, ratio)
        if not math.isnan(attended):
            solved += 1
            symptomatic_low = min(symptomatic_low, symptomatic)
            symptomatic_high = max(symptomatic_high, symptomatic)
            attended_low = min(attended_low, attended)
            attended_high = max(attended_high, attended)
        advance(values, positions, spans, layout)
    return symptomatic_low, symptomatic_high, attended_low, attended_high, solved


def true_ve_range(
    observed_ve: float,
    scenario: Scenario = BASELINE,
    sources: Sources = (),
    *,
    design: str = "test-negative",
    points: int | None = None,
    step: float | None = None,
    threads: int | None = None,
) -> TrueVE:
    """Find the true VEs under which a design would report the VE that you observed.

    Each scenario of the grid is inverted exactly. Sampling error is not included: to carry a
    confidence interval through, pass each of its limits in turn.

    Parameters
    ----------
    observed_ve : float
        A crude 1 - odds ratio, as a fraction.
    scenario : Scenario
        Supplies every field that does not vary. Its ``vaccine_rr_flu`` is the unknown, and is
        ignored. Sources B1, B2, BS and D do little or nothing unless its two uptakes differ.
    sources : str, iterable of str, or mapping
        As for `bias_range`. With none, the scenario alone is inverted and each range is a point.
    design : {"test-negative", "case-control"}
        The design that gave the estimate.
    points, step, threads
        As for `bias_range`.

    Returns
    -------
    TrueVE
        The ranges, over the scenarios that can give the observed VE.

    Examples
    --------
    >>> found = true_ve_range(0.6, Scenario(), {"A": (0.8, 1.25), "C": (0.8, 1)})
    >>> [round(limit, 3) for limit in found.symptomatic]
    [0.375, 0.68]
    >>> [round(limit, 3) for limit in found.attended]
    [0.5, 0.68]
    """
    odds_ratio = 1 - check_ve("observed_ve", observed_ve)
    controls = control_column(design)
    grid = make_grid(scenario, sources, points, step)
    require_unknown_effect(grid)
    parts = grid.in_chunks(
        lambda start, stop: _invert(
            grid.base, grid.spans, grid.layout, odds_ratio, controls, start, stop
        ),
        threads,
    )
    symptomatic_low, symptomatic_high, attended_low, attended_high, counts = zip(
        *parts, strict=True
    )
    excluded = grid.size - sum(counts)
    symptomatic = Bounds(min(symptomatic_low), max(symptomatic_high))
    attended = Bounds(min(attended_low), max(attended_high))
    if excluded == grid.size:
        symptomatic = attended = Bounds(math.nan, math.nan)
    reason = ""
    if excluded:
        where = f"{excluded:,} of the {grid.size:,} scenarios" if grid.size > 1 else "this scenario"
        reason = (
            f"in {where}, no single true VE gives a {design} estimate of {observed_ve:g} "
            "with every probability between 0 and 1"
        )
        perfect_vaccine = grid.base.copy()
        perfect_vaccine[VACCINE_RR_FLU] = 0
        if fault := replace(grid, base=perfect_vaccine).fault():
            reason += f" ({fault})"
    return TrueVE(
        symptomatic=symptomatic,
        attended=attended,
        scenarios=grid.size,
        excluded=excluded,
        reason=reason,
    )
