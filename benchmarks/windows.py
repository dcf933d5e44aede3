"""Time the model of counting windows against the same sums written with pandas.

The baseline gives only the weekly and pooled VE and checks no input; the model gives 22 columns.
"""

from functools import partial

import numpy as np
import pandas as pd
from _measure import least_cpu

from vebias import windows

POPULATION, WINDOW = 1_000_000, 2
RISK, RISK_IN_WINDOW, RISK_AFTER = 0.01, 0.012, 0.005
BATCH_SECONDS = 0.2

# Weeks, and the booster interval.
STUDIES = [(11, None), (520, None), (520, 12), (10_000, 26), (100_000, None)]


def with_model(doses: np.ndarray, interval: int | None) -> pd.DataFrame:
    """Miscategorise a campaign with the library."""
    return windows.simulate(
        doses,
        population=POPULATION,
        window=WINDOW,
        risk_unvaccinated=RISK,
        risk_in_window=RISK_IN_WINDOW,
        risk_after_window=RISK_AFTER,
        booster_interval=interval,
    )


def with_pandas(doses: np.ndarray, interval: int | None) -> pd.DataFrame:
    """Miscategorise it with vectorised column operations."""
    first = pd.Series(doses)
    given = first.groupby(first.index % interval).cumsum() if interval else first
    dosed = first.cumsum()
    inside = given.rolling(WINDOW, min_periods=1).sum()
    others = POPULATION - dosed
    cases_v = (dosed - inside) * RISK_AFTER
    cases_u = others * RISK + inside * RISK_IN_WINDOW
    pooled = cases_v.cumsum() / dosed.cumsum() / (cases_u.cumsum() / others.cumsum())
    return pd.DataFrame(
        {"reported_ve": 1 - cases_v / dosed / (cases_u / others), "cumulative_ve": 1 - pooled}
    )


def main() -> None:
    """Print a line a study, once the two are seen to agree."""
    print(f"{'Weeks':>8} {'Boosters':>9} {'vebias, ms':>11} {'pandas, ms':>11} {'Speed-up':>9}")
    for weeks, interval in STUDIES:
        doses = np.full(weeks, 0.8 * POPULATION / weeks)
        baseline = with_pandas(doses, interval)
        np.testing.assert_allclose(with_model(doses, interval)[baseline.columns], baseline, 1e-6)
        ours, theirs = (
            least_cpu(partial(f, doses, interval), BATCH_SECONDS) for f in (with_model, with_pandas)
        )
        print(
            f"{weeks:>8,} {interval or 'none':>9} {1e3 * ours:>11.2f} {1e3 * theirs:>11.2f} "
            f"{theirs / ours:>8.1f}x"
        )


if __name__ == "__main__":
    main()
