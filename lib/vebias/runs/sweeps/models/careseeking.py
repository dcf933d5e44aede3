"""Sweeps of `vebias.careseeking.simulate`."""

import math
from functools import partial

import pyarrow as pa

from vebias import careseeking
from vebias.careseeking.scenario import BASELINE, FIELDS, MAX_SAMPLE, as_vector, check_field
from vebias.careseeking.simulation import people_needed
from vebias.core import checks
from vebias.runs.sweeps.models.base import Columns, Cost, Field, Model, Values, block_seed

_SIZES = {"n_tested": 1000, "n_cases": 500, "n_controls": 500}
_SIMULATED = (*_SIZES, *FIELDS)
_ESTIMATES = ("test_negative", "case_control")
_COUNTS = [
    f"{cell}_{group}"
    for cell in ("positive", "negative", "cases", "controls")
    for group in ("vaccinated", "unvaccinated")
]


def _scenario(values: Values) -> careseeking.Scenario:
    return careseeking.Scenario(**{name: values[name] for name in FIELDS})


def _people(values: Values) -> float:
    sizes = values["n_tested"], values["n_cases"], values["n_controls"]
    return people_needed(as_vector(_scenario(values)), sizes, 1)


def _cost(values: Values) -> Cost:
    try:
        people = _people(values)
    except ValueError:
        return Cost(100_000, 1)
    # In coarse steps, so that a last-digit difference between machines moves no boundary.
    return Cost(1_200_000, 4000 + round(27 * 2 ** (round(4 * math.log2(people)) / 4)))


def _run(values: Values, seed: int, block: range) -> Columns:
    simulated = {name: values[name] for name in _SIMULATED}
    studies = careseeking.simulate(
        _scenario(values),
        replicates=len(block),
        seed=block_seed(seed, simulated, block.start // _cost(values).block),
        threads=1,
        **{name: values[name] for name in _SIZES},
    )
    return {name: studies[name].to_numpy() for name in MODEL.outcomes}


def _truth(values: Values, _: Columns) -> float:
    exact = careseeking.evaluate(_scenario(values))
    return exact.true_attended if values["outcome"] == "attended" else exact.true_symptomatic


MODEL = Model(
    revision=1,
    fields={
        **{
            name: Field(size, int, partial(checks.whole, low=1, high=MAX_SAMPLE))
            for name, size in _SIZES.items()
        },
        **{name: Field(getattr(BASELINE, name), float, check_field) for name in FIELDS},
        "outcome": Field("symptomatic", str, partial(checks.choice, options=careseeking.OUTCOMES)),
    },
    sizing=len(_SIMULATED),
    linked=(_SIMULATED,),
    outcomes={
        **dict.fromkeys((*_ESTIMATES, "true_symptomatic", "true_attended"), pa.float64()),
        **dict.fromkeys(_COUNTS, pa.int64()),
    },
    estimates=_ESTIMATES,
    replicates=1000,
    check=_people,
    cost=_cost,
    run=_run,
    truth=_truth,
)
