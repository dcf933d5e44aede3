"""VE and its intervals for each row of a table of counts."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from vebias import trials
from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.core.progress import progress_bar
from vebias.estimators.misclassification import check_accuracy, corrected_ratio
from vebias.estimators.odds_limits import odds_ratio_limits
from vebias.estimators.pooling import pool_strata
from vebias.files.spelling import is_total, name_key
from vebias.study.counts import COUNTS, load, warn_of
from vebias.study.designs import DESIGNS, METHODS

__all__ = ["CORRECTED", "POOLED", "check_poolable", "estimate", "estimate_checked"]

CORRECTED = "corrected"
POOLED = "mantel-haenszel"

_RESULTS = ["estimate", "lower", "upper", "note"]
_ROWS_A_STEP = 10_000
_UNCORRECTABLE = {
    "person-time": "False positives cannot be removed without the number of tests in each group.",
    "case-control": "False positives cannot be removed without the number who tested negative.",
}


def _as_ve(ratio: Floats, low: Floats, high: Floats, notes: object) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(_RESULTS, (1 - ratio, 1 - high, 1 - low, notes), strict=True)))


def _interval(counts: Floats, design: str, method: str, level: float) -> pd.DataFrame:
    if DESIGNS[design].measure != "odds":
        return trials.efficacy_table(*counts, method=method, level=level)
    a, n1, c, n0 = counts
    b, d = n1 - a, n0 - c
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = a * d / (b * c)
    low, high = odds_ratio_limits(a, b, c, d, method=method, level=level)
    notes = np.select(
        [np.isnan(ratio), np.isnan(low), np.isinf(ratio)],
        [
            "There are no cases or no controls, so the data say nothing about VE.",
            "This method has no interval when a cell is empty; 'exact' has one.",
            "With no unvaccinated case or no vaccinated control, the estimate is minus infinity.",
        ],
        "",
    )
    return _as_ve(ratio, low, high, notes)


def _corrected(
    counts: Floats, design: str, accuracy: tuple[float, float], level: float
) -> pd.DataFrame:
    sensitivity, specificity = accuracy
    if design in _UNCORRECTABLE:
        if specificity < 1:
            missing = np.full(counts.shape[1], np.nan)
            return _as_ve(missing, missing, missing, _UNCORRECTABLE[design])
        result = _interval(counts, design, DESIGNS[design].methods[0], level)
        same = "Missing the same share of cases in both groups leaves this estimate as it was. "
        return result.assign(note=(same + result["note"]).str.strip())
    found = corrected_ratio(
        *counts,
        odds=DESIGNS[design].measure == "odds",
        sensitivity=sensitivity,
        specificity=specificity,
        level=level,
    )
    notes = np.select(
        [found.contradicted, np.isnan(found.ratio), found.clipped, np.isinf(found.ratio)],
        [
            "The counts contradict the stated accuracy: a group has clearly too few positives "
            "for that specificity, or too many for that sensitivity.",
            "After correction there are no cases, or no others, in either group.",
            "A group's share of positives is outside what this test can give, so its corrected "
            "risk is held at 0 or 1.",
            "After correction the ratio is infinite, so the estimate is minus infinity.",
        ],
        "",
    )
    return _as_ve(found.ratio, found.low, found.high, notes)


def _results(
    rows: pd.DataFrame, design: str, method: str, accuracy: tuple[float, float], level: float
) -> pd.DataFrame:
    """Apply one method to rows of one design, and keep their index."""
    usable = rows[(rows["total_vaccinated"] > 0) & (rows["total_unvaccinated"] > 0)]
    counts = usable[COUNTS].to_numpy(dtype=float).T
    if method == CORRECTED:
        found = _corrected(counts, design, accuracy, level)
    else:
        found = _interval(counts, design, method, level)
    found = found.set_axis(usable.index).reindex(rows.index)
    found["note"] = found["note"].astype(object).fillna("One group is empty, so VE is undefined.")
    names = rows[["label", "design"]].assign(
        estimand=DESIGNS[design].estimand, method=method, level=level
    )
    return pd.concat([names, found], axis=1)


def _methods(requested: str | Sequence[str] | None, designs: list[str]) -> dict[str, list[str]]:
    """Choose each design's methods: those requested that fit it, or else its default."""
    several = isinstance(requested, Iterable) and not isinstance(requested, str)
    names: list[Any] = list(requested or []) if several else [requested] if requested else []
    spellings = {name_key(name): name for name in (*METHODS, "all")}
    names = [spellings.get(name_key(name), name) for name in names]
    fitting = list(dict.fromkeys(name for design in designs for name in DESIGNS[design].methods))
    for name in names:
        checks.choice(f"method for {' or '.join(designs)} rows", name, [*fitting, "all"])
    return {
        design: [name for name in DESIGNS[design].methods if name in names or "all" in names]
        or [DESIGNS[design].methods[0]]
        for design in designs
    }


def check_poolable(frame: pd.DataFrame) -> None:
    """Refuse to pool rows of several designs, or strata together with their own total.

    Parameters
    ----------
    frame : DataFrame
        Checked counts.
    """
    designs = frame["design"].unique().tolist()
    if len(designs) > 1:
        raise ValueError(f"only strata of one design can be pooled; got {', '.join(designs)}")
    counts = frame[COUNTS].to_numpy(dtype=float)
    is_sum = np.isclose(2 * counts, counts.sum(axis=0), rtol=1e-9).all(axis=1)
    for label in frame["label"][is_sum]:
        if len(frame) > 2 or is_total(label):
            raise ValueError(
                f"the row {label!r} is the sum of the others, so pooling would count everyone "
                "twice; remove it"
            )


def _pooled(frame: pd.DataFrame, level: float, corrected: bool) -> pd.DataFrame:
    design = frame["design"].iloc[0]
    counts = frame[COUNTS].to_numpy(dtype=float).T
    found = pool_strata(*counts, measure=DESIGNS[design].measure, level=level)
    if np.isnan(found.low):
        note = "No stratum holds the contrast that an interval needs."
    elif not 0 < found.ratio < np.inf:
        note = "The pooled ratio is 0 or infinite: its limit is a score limit, and homogeneity "
        note += "cannot be tested."
    elif np.isnan(found.p_value):
        note = "Homogeneity cannot be tested with fewer than two informative strata."
    else:
        p_value = "< 0.001" if found.p_value < 0.001 else f"= {found.p_value:.3f}"
        note = f"Homogeneity: chi-squared {found.chi_squared:.2f}, "
        note += f"df {found.degrees_of_freedom:,}, p {p_value}."
    if corrected:
        note += " The pooled estimate is not corrected for test error."
    row = _as_ve(np.array([found.ratio]), np.array([found.low]), np.array([found.high]), note)
    return row.assign(
        label="Pooled",
        design=design,
        estimand=DESIGNS[design].estimand,
        method=POOLED,
        level=level,
        homogeneity_chi_squared=found.chi_squared,
        homogeneity_df=found.degrees_of_freedom,
        homogeneity_p=found.p_value,
    )


def estimate_checked(
    frame: pd.DataFrame,
    *,
    method: str | Sequence[str] | None = None,
    level: float = 0.95,
    pool: bool = False,
    sensitivity: float = 1.0,
    specificity: float = 1.0,
) -> pd.DataFrame:
    """Do the work of `estimate` on checked counts. A result has the index of its row.

    Parameters
    ----------
    frame : DataFrame
        Checked counts.
    method, level, pool, sensitivity, specificity
        As for `estimate`.

    Returns
    -------
    DataFrame
        A row for each row and method, then any pooled estimate.
    """
    level, accuracy = checks.level(level), check_accuracy(sensitivity, specificity)
    methods = _methods(method, frame["design"].unique().tolist())
    extra = [CORRECTED] if accuracy != (1, 1) else []
    if not isinstance(pool, bool | np.bool_):
        raise ValueError(f"pool must be True or False; got {pool!r}")
    if pool:
        check_poolable(frame)
    parts = []
    with progress_bar("Estimating", len(frame), unit="row") as bar:
        for start in range(0, len(frame), _ROWS_A_STEP):
            for design, rows in frame.iloc[start : start + _ROWS_A_STEP].groupby("design"):
                for name in methods[design] + extra:
                    parts.append(_results(rows, design, name, accuracy, level))
                bar.update(len(rows))
    if pool:
        parts.append(_pooled(frame, level, bool(extra)).set_axis([len(frame)]))
    return pd.concat(parts).sort_index(kind="stable")


def estimate(
    data: pd.DataFrame | str | PathLike[str],
    *,
    method: str | Sequence[str] | None = None,
    level: float = 0.95,
    pool: bool = False,
    sensitivity: float = 1.0,
    specificity: float = 1.0,
) -> pd.DataFrame:
    """Estimate VE, with an interval, for each study or stratum in a table of counts.

    Parameters
    ----------
    data : DataFrame or path
        Up to 250,000 rows, with columns label, design, cases_vaccinated, total_vaccinated,
        cases_unvaccinated and total_unvaccinated. A design is "trial" or "cohort" (totals are
        people), "person-time", or "test-negative" or "case-control" (totals are cases plus
        controls; controls_vaccinated and controls_unvaccinated may stand in for them).
    method : str or sequence of str, optional
        Intervals from `METHODS`, or "all". A row that none of them fits gets its default:
        "koopman" for risks and "exact" for rates and odds, which all work with empty cells.
    level : float
        The two-sided level.
    pool : bool
        Add a last row with the Mantel-Haenszel estimate. The rows must share one design.
    sensitivity, specificity : float
        The test's accuracy, taken as known and as equal in both groups. If either is below 1,
        each row is followed by one whose method is "corrected".

    Returns
    -------
    DataFrame
        A row for each row and method: label, design, estimand, method, level, estimate, lower,
        upper, and a note that explains any NaN. VE is a fraction, and -inf means unbounded below.
        Pooling adds homogeneity_chi_squared, homogeneity_df and homogeneity_p.

    Examples
    --------
    >>> import pandas as pd
    >>> from vebias import study
    >>> counts = pd.DataFrame([dict(label="Winter", design="test-negative",
    ...     cases_vaccinated=198, controls_vaccinated=1591,
    ...     cases_unvaccinated=267, controls_unvaccinated=1198)])
    >>> result = study.estimate(counts, method=["exact", "woolf"])
    >>> result[["estimand", "method", "estimate", "lower", "upper"]].round(3)
      estimand method  estimate  lower  upper
    0   1 - OR  exact     0.442  0.316  0.545
    1   1 - OR  woolf     0.442  0.319  0.542
    """
    frame, notices = load(data)
    warn_of(notices)
    return estimate_checked(
        frame,
        method=method,
        level=level,
        pool=pool,
        sensitivity=sensitivity,
        specificity=specificity,
    ).reset_index(drop=True)
