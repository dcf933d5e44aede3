"""How well each design does over many simulated studies."""

import numpy as np
import pandas as pd

from vebias.core import checks

__all__ = ["performance"]


def performance(estimates: pd.DataFrame, true_ve: float) -> pd.DataFrame:
    """Summarise replicates, with the Monte Carlo standard error of each summary.

    Failed replicates are counted, and left out of the other summaries. The errors of the spread and
    the RMSE come from the delta method, and do not assume that the estimates are normal.

    Parameters
    ----------
    estimates : DataFrame
        From `simulate`.
    true_ve : float
        The value to compare with, usually the setting's `mean_ve`.

    Returns
    -------
    DataFrame
        A row a design, with columns bias, sd, rmse and failure_rate, each followed by its error
        (bias_se and so on), and boundary_rate, the share of replicates that estimate exactly 1.
        A summary is NaN if too few replicates gave an estimate.

    Examples
    --------
    >>> from vebias.rollout import Setting, simulate
    >>> summary = performance(simulate(Setting(), replicates=500), true_ve=0.7)
    >>> print(f"{summary.loc['logistic_true', 'bias']:.2f}")
    0.13
    """
    if not isinstance(estimates, pd.DataFrame) or estimates.empty:
        raise ValueError("estimates must be a table from simulate, with at least one replicate")
    errors = estimates - checks.number("true_ve", true_ve, high=1)
    sd, rmse, failed = errors.std(), np.sqrt((errors**2).mean()), errors.isna().mean()
    sd_se = ((errors - errors.mean()) ** 2).sem() / (2 * sd)
    rmse_se = (errors**2).sem() / (2 * rmse)
    summaries = {
        "bias": errors.mean(),
        "bias_se": errors.sem(),
        "sd": sd,
        "sd_se": sd_se.mask(sd == 0, 0.0),
        "rmse": rmse,
        "rmse_se": rmse_se.mask(sd == 0, 0.0),
        "failure_rate": failed,
        "failure_rate_se": np.sqrt(failed * (1 - failed) / len(errors)),
        "boundary_rate": (estimates == 1).mean(),
    }
    return pd.DataFrame(summaries).rename_axis("design")
