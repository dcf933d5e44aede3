"""Summaries of replicates that can be merged, so that a set need never be held whole."""

from typing import NamedTuple, Self

import numpy as np

from vebias.core.arrays import Floats

STATISTICS = ("mean", "sd", "bias", "rmse", "failures")


def _ratio(top: Floats, bottom: Floats, otherwise: float) -> Floats:
    return np.divide(top, bottom, out=np.full_like(top, otherwise), where=bottom > 0)


class Moments(NamedTuple):
    """A value for each estimate, over the replicates in which it is finite."""

    finite: Floats
    mean: Floats
    spread: Floats  # the sum of squares about the mean
    error: Floats
    squared_error: Floats

    @classmethod
    def of(cls, estimates: Floats, truth: Floats) -> Self:
        """Summarise a table with a row an estimate and a column a replicate."""
        usable = np.isfinite(estimates)
        finite = usable.sum(axis=1).astype(np.float64)
        values = np.where(usable, estimates, 0.0)
        mean = _ratio(values.sum(axis=1), finite, 0.0)
        deviations = np.where(usable, values - mean[:, np.newaxis], 0.0)
        errors = np.where(usable, values - truth, 0.0)
        spread, squared_error = (deviations**2).sum(axis=1), (errors**2).sum(axis=1)
        return cls(finite, mean, spread, errors.sum(axis=1), squared_error)

    def merge(self, other: "Moments") -> "Moments":
        """Pool two summaries, without the cancellation that raw sums of squares suffer."""
        finite, gap = self.finite + other.finite, other.mean - self.mean
        share = _ratio(other.finite, finite, 0.0)
        return Moments(
            finite,
            self.mean + gap * share,
            self.spread + other.spread + gap**2 * self.finite * share,
            self.error + other.error,
            self.squared_error + other.squared_error,
        )

    def statistics(self, replicates: int) -> dict[str, Floats]:
        """Give each of `STATISTICS`; NaN where too few replicates gave an estimate."""
        return {
            "mean": np.where(self.finite > 0, self.mean, np.nan),
            "sd": np.sqrt(_ratio(self.spread, self.finite - 1, np.nan)),
            "bias": _ratio(self.error, self.finite, np.nan),
            "rmse": np.sqrt(_ratio(self.squared_error, self.finite, np.nan)),
            "failures": replicates - self.finite,
        }
