"""What a sweep would take, from a short trial on this machine."""

import time
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from os import PathLike

import pyarrow as pa

from vebias.runs.sweeps.encoding import Tally, encode
from vebias.runs.sweeps.folder import Folder
from vebias.runs.sweeps.models.base import SECOND
from vebias.runs.sweeps.plan import Chunk
from vebias.runs.sweeps.spec import Spec, SpecLike, combination, read_spec, size
from vebias.runs.sweeps.stock import Stock
from vebias.runs.sweeps.survey import Survey, survey
from vebias.runs.sweeps.tables import Layout
from vebias.runs.sweeps.work import compute

_TRIAL_WORK = SECOND
_ROWS_TO_MEASURE = 200


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The size of a sweep.

    Attributes
    ----------
    sets, skipped : int
        The possible and the impossible combinations.
    simulations, rows : int
        The replicates of all the sets, and the rows that the folder would hold.
    exact : bool
        False if the grid has so many combinations that these counts come from a sample.
    done : int
        Simulations that are in the folder already.
    core_seconds : float
        The estimated time for the rest, on one of this machine's cores.
    disk_bytes : int
        The estimated size of the finished folder.
    """

    sets: int
    skipped: int
    simulations: int
    rows: int
    exact: bool
    done: int
    core_seconds: float
    disk_bytes: int


def _trial(spec: Spec, examples: list[int]) -> tuple[float, list[pa.Table]]:
    """Run a block of some sets, and give the seconds taken for a unit of nominal work."""
    by_length: defaultdict[int, list[int]] = defaultdict(list)
    work = 0
    for number in examples:
        values = combination(spec.grid, number)
        cost = spec.engine.cost(values)
        if cost.replicate > _TRIAL_WORK:
            continue
        length = min(cost.block, spec.replicates)
        if length not in by_length:
            spec.engine.run(values, spec.seed, range(1))  # compiles, and is not timed
        by_length[length].append(number)
        if (work := work + cost.of(length)) >= _TRIAL_WORK:
            break
    start = time.thread_time()
    tables = [
        compute(replace(spec, replicates=length), numbers, range(length))[0]
        for length, numbers in by_length.items()
    ]
    # Where even one replicate is too long to try, the nominal cost is all there is.
    return (time.thread_time() - start) / work if work else 1 / SECOND, tables


def _disk_bytes(spec: Spec, found: Survey, rows: int, tables: list[pa.Table]) -> int:
    def stored(table: pa.Table) -> int:
        return len(encode(spec, Chunk(range(0), range(0)), table, Tally()))

    empty = Layout(spec).summaries([], []) if spec.summary else Layout(spec).replicates([], [])
    sample = pa.concat_tables([empty, *tables]).combine_chunks()
    a_file, a_row = stored(sample.slice(0, 1)), 8.0 * (sample.num_columns - len(spec.grid))
    if len(sample) >= _ROWS_TO_MEASURE:
        a_row = (stored(sample) - a_file) / (len(sample) - 1)
    return int(found.files * a_file + rows * a_row)


def dry_run(spec: SpecLike, output: str | PathLike[str] | None = None) -> Forecast:
    """Count a sweep's simulations, and estimate its time and disk. Nothing is written.

    The estimates come from about a second's trial of sets picked across the grid.

    Parameters
    ----------
    spec : mapping or path
        As for `sweep`.
    output : path, optional
        The folder, to check it and to allow for what it already holds.

    Returns
    -------
    Forecast
        The counts and estimates.

    Examples
    --------
    >>> grid = {"daily_testing": [0.5, 1.0], "testing_ratio": [1.0, 1.5]}
    >>> forecast = dry_run({"model": "rollout", "replicates": 10**6, "grid": grid})
    >>> forecast.sets, forecast.skipped, forecast.simulations
    (3, 1, 3000000)
    """
    checked, done = read_spec(spec), Tally()
    found = survey(checked)
    if output is not None:
        folder = Folder(output, checked)
        folder.check()
        done = Stock(checked, folder).tally
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they would be about rows that are thrown away
        pace, tables = _trial(checked, found.examples)
    simulations = found.sets * checked.replicates
    rows = found.sets if checked.summary else simulations
    work_left = 0 if done.simulations == simulations else max(found.work - done.work, 0)
    return Forecast(
        sets=found.sets,
        skipped=size(checked.grid) - found.sets,
        simulations=simulations,
        rows=rows,
        exact=found.exact,
        done=done.simulations,
        core_seconds=pace * work_left,
        disk_bytes=_disk_bytes(checked, found, rows, tables),
    )
