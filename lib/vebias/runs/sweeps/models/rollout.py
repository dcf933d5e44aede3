"""Sweeps of `vebias.rollout.simulate`."""

from dataclasses import fields

import pyarrow as pa

from vebias import rollout
from vebias.rollout.setting import checked_field
from vebias.runs.sweeps.models.base import Columns, Cost, Field, Model, Values


def _cost(values: Values) -> Cost:
    days = values["days"]
    return Cost(700_000 + 20 * days * min(days // 2, 256), 4000 + 48 * values["n"] + 350 * days)


def _run(values: Values, seed: int, block: range) -> Columns:
    estimates = rollout.simulate(
        rollout.Setting(**values), len(block), seed, first_replicate=block.start, threads=1
    )
    return dict(zip(rollout.DESIGNS, estimates.to_numpy().T, strict=True))


MODEL = Model(
    revision=1,
    fields={
        item.name: Field(item.default, item.type, checked_field) for item in fields(rollout.Setting)
    },
    sizing=2,
    linked=(("n", "days"), ("daily_testing", "testing_ratio"), ("attack_rate", "risk_ratio")),
    outcomes=dict.fromkeys(rollout.DESIGNS, pa.float64()),
    estimates=rollout.DESIGNS,
    replicates=1000,
    check=lambda values: rollout.Setting(**values),
    cost=_cost,
    run=_run,
    truth=lambda values, _: values["mean_ve"],
)
