"""Sweeps of `vebias.selection.simulate`."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from vebias import selection
from vebias.core import checks
from vebias.runs.sweeps.models.base import Columns, Cost, Field, Model, Values, block_seed
from vebias.selection.counts import MAX_COUNT
from vebias.selection.experiment import COUNT_COLUMNS
from vebias.selection.fit import MIN_ESS
from vebias.selection.sampling import DEFAULT_MAX_SWEEPS, MAX_ESS, check_max_sweeps

_TRUTH = (*selection.PARAMETERS, "log_odds_ratio", "ve", "selection_ratio")
_OBSERVATIONAL = ("test_negative", "crude", "test_negative_ve", "crude_ve")
_POSTERIOR = ("median", "lower", "upper", "ve_median", "ve_lower", "ve_upper", "rank", "rhat")


def _check_prior(_: str, prior: Any) -> Any:
    selection.as_prior(prior)
    return prior


def _check_ess(name: str, ess: object) -> int | None:
    return None if ess is None else checks.whole(name, ess, MIN_ESS, MAX_ESS)


def _cost(values: Values) -> Cost:
    return Cost(3_000_000, 35_000 + 90_000 * (values["ess"] or 0))


def _run(values: Values, seed: int, block: range) -> Columns:
    # Only the prior picks the stream, so that the same populations are seen at every n.
    seed = block_seed(seed, {"prior": values["prior"]}, block.start // _cost(values).block)
    runs = selection.simulate(**values, runs=len(block), seed=seed, threads=1)
    runs = runs.rename(columns={"ess": "ess_reached"})
    if values["ess"] is None:
        runs = runs.reindex(columns=list(MODEL.outcomes)).assign(converged=None)
    return {name: runs[name].to_numpy() for name in MODEL.outcomes}


def _trusted(outcomes: Columns) -> Columns:
    converged = outcomes["converged"].astype(bool)
    return outcomes | {"median": np.where(converged, outcomes["median"], np.nan)}


MODEL = Model(
    revision=1,
    fields={
        "ess": Field(MIN_ESS, int | None, _check_ess),
        "prior": Field("wide-open", str | dict[str, dict[str, float]], _check_prior),
        "n": Field(1000, int, partial(checks.whole, low=1, high=MAX_COUNT)),
        "max_sweeps": Field(DEFAULT_MAX_SWEEPS, int, lambda _, value: check_max_sweeps(value)),
    },
    sizing=1,
    linked=(),
    outcomes={
        **dict.fromkeys(_TRUTH, pa.float64()),
        **dict.fromkeys((*COUNT_COLUMNS, "tested"), pa.int64()),
        **dict.fromkeys(_OBSERVATIONAL, pa.float64()),
        "reason": pa.string(),
        **dict.fromkeys((*_POSTERIOR, "ess_reached"), pa.float64()),
        "converged": pa.bool_(),
    },
    estimates=("test_negative", "crude", "median"),
    replicates=20,
    check=lambda _: None,
    cost=_cost,
    run=_run,
    truth=lambda _, outcomes: outcomes["log_odds_ratio"],
    trusted=_trusted,
)
