"""Sweeps of `vebias.windows.simulate`, with the fields and defaults of its chapter."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_type_hints

import pyarrow as pa

from vebias import windows
from vebias.core import checks
from vebias.papers.windows.parameters import MAX_WEEKS, Parameters
from vebias.runs.sweeps.models.base import Columns, Cost, Field, Model, Values
from vebias.windows.campaign import MAX_POPULATION

Check = Callable[[str, Any], Any]

_ESTIMATES = ("cumulative_ve", "stratified_ve")
_LAST_WEEK = ("true_cumulative_ve", "reported_ve", "true_ve")


def _optional(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def _weekly(check: Check) -> Check:
    def check_each_week(name: str, value: Any) -> Any:
        if not isinstance(value, list):
            return check(name, value)
        checks.whole(f"the number of weeks in {name}", len(value), 1, MAX_WEEKS)
        return [check(f"{name} in week {week}", item) for week, item in enumerate(value, 1)]

    return check_each_week


_CAMPAIGN: dict[str, Check] = {
    "doses": _weekly(partial(checks.number, low=0, high=MAX_POPULATION)),
    "weeks": _optional(partial(checks.whole, low=1, high=MAX_WEEKS)),
    "population": partial(checks.number, low=0, high=MAX_POPULATION, open_low=True),
    "window": partial(checks.whole, low=0, high=MAX_WEEKS),
    "booster_interval": _optional(partial(checks.whole, low=1, high=MAX_WEEKS)),
    "risk_unvaccinated": _weekly(checks.probability),
    "risk_in_window": _weekly(checks.probability),
    "risk_after_window": _weekly(checks.probability),
    "peak_ratio": partial(checks.number, low=0),
    "peak_week": partial(checks.number, low=-MAX_WEEKS, high=MAX_WEEKS),
    "peak_width": partial(checks.number, low=0.01),
}
_COUNTING: dict[str, Check] = {
    "rule": partial(checks.choice, options=windows.RULES),
    "denominators": _optional(partial(checks.choice, options=windows.DENOMINATORS)),
    "accounting": partial(checks.choice, options=windows.ACCOUNTINGS),
}


def _fields() -> dict[str, Field]:
    defaults, kinds = Parameters(), get_type_hints(Parameters)
    return {
        name: Field(check(name, getattr(defaults, name)), kinds[name], check)
        for name, check in (_CAMPAIGN | _COUNTING).items()
    }


def _cost(values: Values) -> Cost:
    return Cost(1_200_000, 800 * (values["weeks"] or len(values["doses"])))


def _run(values: Values, _seed: int, _block: range) -> Columns:
    weekly = windows.simulate(
        **Parameters(**values).campaign, rule=values["rule"], denominators=values["denominators"]
    )
    # Copied, or each row would keep its whole table of weeks in memory.
    return {name: weekly[name].to_numpy()[-1:].copy() for name in MODEL.outcomes}


MODEL = Model(
    revision=1,
    fields=_fields(),
    sizing=2,
    linked=(tuple(_CAMPAIGN), tuple(_COUNTING)),
    outcomes={
        **dict.fromkeys((*_ESTIMATES, *_LAST_WEEK), pa.float64()),
        "undefined_reason": pa.string(),
    },
    estimates=_ESTIMATES,
    replicates=None,
    check=lambda values: Parameters(**values),
    cost=_cost,
    run=_run,
    truth=lambda _, outcomes: outcomes["true_cumulative_ve"],
)
