"""Draws from a posterior, and the evidence that they can be trusted."""

import math
import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vebias.core import checks
from vebias.core.arrays import Floats
from vebias.selection import diagnostics
from vebias.selection.population import RISK, true_effects
from vebias.selection.priors import PARAMETERS

__all__ = ["ConvergenceWarning", "Interval", "Posterior"]

MAX_RHAT = 1.01
MIN_ESS = 400
# The worst of 13 noisy statistics gets a wider limit than T0's own.
MAX_PARAMETER_RHAT = 1.05
_FEWEST_RESTRICTED = 200
_CONFLICT = 40  # passed by about 1 in 7,000 draws of chi-squared on 13 degrees of freedom


class ConvergenceWarning(UserWarning):
    """The chains disagree or are too short, so their draws may not describe the posterior."""


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A posterior median and central credible interval.

    Attributes
    ----------
    median, lower, upper : float
        Of the log odds ratio (T0).
    ve_median, ve_lower, ve_upper : float
        Of VE, one minus the risk ratio.
    draws : int
        The number of draws behind them.
    reason : str
        Why they are NaN; empty if they are not.
    """

    median: float
    lower: float
    upper: float
    ve_median: float
    ve_lower: float
    ve_upper: float
    draws: int
    reason: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Equally weighted draws, chain after chain, as `posterior` and `gibbs` return them.

    Attributes
    ----------
    sweeps : int
        The length of each chain, including what was discarded.
    """

    _odds: Floats  # [chain, draw, parameter]
    _shapes: Floats  # of the prior: [parameter, (failures, successes)]
    sweeps: int = field(kw_only=True)

    def __repr__(self) -> str:
        found = self.interval()
        return (
            f"<Posterior of T0: median {found.median:.2f}, 95% interval {found.lower:.2f} to "
            f"{found.upper:.2f}; R-hat {self.rhat:.3f}, ESS {self.ess:,.0f}"
            f"{'' if self.converged else '; NOT CONVERGED'}>"
        )

    @property
    def chains(self) -> int:
        """The number of chains; ``reshape(chains, -1)`` separates any array of draws."""
        return len(self._odds)

    @cached_property
    def _values(self) -> Floats:
        return (self._odds / (1 + self._odds)).reshape(-1, len(PARAMETERS))

    @cached_property
    def _by_chain(self) -> Floats:
        return np.log(self._odds[..., RISK + 1] / self._odds[..., RISK])

    @property
    def log_odds_ratio(self) -> Floats:
        """Draws of the log odds ratio of infection, vaccinated to unvaccinated (T0)."""
        return self._by_chain.flatten()

    @property
    def ve(self) -> Floats:
        """Draws of VE, one minus the risk ratio (E0)."""
        return 1 - self._values[:, RISK + 1] / self._values[:, RISK]

    @property
    def selection_ratio(self) -> Floats:
        """Draws of the selection ratio of A.3."""
        return true_effects(self._values)["selection_ratio"]

    @property
    def parameters(self) -> pd.DataFrame:
        """Draws of all 13 parameters, with a row a draw and a column a field of `Population`."""
        return pd.DataFrame(self._values, columns=PARAMETERS, copy=True)

    @cached_property
    def rhat(self) -> float:
        """The rank-normalised split R-hat of T0."""
        return diagnostics.rhat(self._by_chain)

    @cached_property
    def ess_bulk(self) -> float:
        """The bulk effective sample size of T0."""
        return diagnostics.bulk_ess(self._by_chain)

    @cached_property
    def ess_tail(self) -> float:
        """The tail effective sample size of T0."""
        return diagnostics.tail_ess(self._by_chain)

    @property
    def ess(self) -> float:
        """The smaller of the bulk and tail effective sample sizes of T0."""
        return float(np.min([self.ess_bulk, self.ess_tail]))

    @cached_property
    def _parameter_rhats(self) -> Floats:
        return diagnostics.rhats(np.moveaxis(self._odds, 2, 0))

    @property
    def worst_rhat(self) -> float:
        """The largest R-hat of T0 and the 13 parameters."""
        return float(np.max([self.rhat, *self._parameter_rhats]))

    @cached_property
    def prior_conflict(self) -> bool:
        """Whether the counts have pushed the parameters far into the tails of the prior.

        The posterior is then correct but rests on a prior that the data contradict. The test is
        on the deviance of the informative priors, which is about chi-squared on at most 13
        degrees of freedom if they are right.
        """
        weight = self._shapes.sum(axis=1, keepdims=True)
        chances = np.stack([np.ones_like(self._odds), self._odds], axis=-1)
        chances /= 1 + self._odds[..., None]
        deviance = 2 * (self._shapes * np.log(self._shapes / weight / chances)).sum(axis=-1)
        # A near-uniform prior excludes nothing, however small the risks turn out to be.
        informative = self._shapes.max(axis=1) > 2
        return bool(deviance[..., informative].sum(axis=-1).mean() > _CONFLICT)

    @cached_property
    def warning(self) -> str:
        """What is wrong with the chains; empty if the diagnostics find nothing."""
        if not (self.rhat < MAX_RHAT and self.ess >= MIN_ESS):
            problem = (
                f"T0 has R-hat {self.rhat:.2f} (it should be below {MAX_RHAT}) and an effective "
                f"sample size of {self.ess:,.0f} (it should be {MIN_ESS} or more)"
            )
        elif not (worst := self._parameter_rhats.max()) < MAX_PARAMETER_RHAT:
            name = PARAMETERS[int(self._parameter_rhats.argmax())]
            problem = f"{name} has R-hat {worst:.2f} (it should be below {MAX_PARAMETER_RHAT})"
        else:
            return ""
        return (
            f"The chains have not converged after {self.sweeps:,} sweeps each: {problem}. "
            "Do not rely on these draws."
        )

    @property
    def converged(self) -> bool:
        """Whether T0 has R-hat below 1.01 and ESS of 400, and each parameter R-hat below 1.05."""
        return not self.warning

    def diagnostics(self) -> pd.DataFrame:
        """Check T0 and every parameter.

        Returns
        -------
        DataFrame
            Indexed by quantity, with columns ``rhat``, ``ess_bulk`` and ``ess_tail``.
        """
        rows = {"log_odds_ratio": (self.rhat, self.ess_bulk, self.ess_tail)}
        for at, name in enumerate(PARAMETERS):
            draws = self._odds[..., at]
            sizes = diagnostics.bulk_ess(draws), diagnostics.tail_ess(draws)
            rows[name] = (self._parameter_rhats[at], *sizes)
        return pd.DataFrame.from_dict(rows, "index", columns=["rhat", "ess_bulk", "ess_tail"])

    def interval(
        self, level: float = 0.95, *, max_selection_ratio: float | None = None
    ) -> Interval:
        """Summarise T0 and VE.

        Parameters
        ----------
        level : float
            The probability inside the interval.
        max_selection_ratio : float, optional
            Add the knowledge that the selection ratio lies between the reciprocal of this number
            and the number itself, by keeping only the draws in which it does.

        Returns
        -------
        Interval
            NaN, with the reason, if the restriction leaves fewer than 200 draws.
        """
        tail = (1 - checks.level(level)) / 2
        draws, reason = np.stack([self.log_odds_ratio, self.ve]), ""
        if max_selection_ratio is not None:
            limit = checks.number("max_selection_ratio", max_selection_ratio, 1, open_low=True)
            ratio = self.selection_ratio
            draws = draws[:, (ratio >= 1 / limit) & (ratio <= limit)]
            if draws.shape[1] < _FEWEST_RESTRICTED:
                reason = (
                    f"only {draws.shape[1]} draws have a selection ratio within {limit:g}-fold "
                    f"of 1, and {_FEWEST_RESTRICTED} are needed"
                )
        found = [math.nan] * 6
        if not reason:
            found = np.quantile(draws, [0.5, tail, 1 - tail], axis=1).T.ravel().tolist()
        names = ("median", "lower", "upper", "ve_median", "ve_lower", "ve_upper")
        return Interval(**dict(zip(names, found, strict=True)), draws=draws.shape[1], reason=reason)


def warn_unless_converged(fit: Posterior) -> Posterior:
    """Warn at the line that asked for the fit.

    Parameters
    ----------
    fit : Posterior
        A finished fit.

    Returns
    -------
    Posterior
        The same fit.
    """
    if fit.warning:
        warnings.warn(fit.warning, ConvergenceWarning, stacklevel=3)
    return fit
