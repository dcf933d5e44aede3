"""Compute one chunk. This is all that a thread or a Dask worker does, and it touches no file."""

import json
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from functools import lru_cache, reduce

import numpy as np
import pyarrow as pa

import vebias
from vebias.runs.sweeps.encoding import Tally, encode
from vebias.runs.sweeps.models.base import Columns, Values
from vebias.runs.sweeps.moments import Moments
from vebias.runs.sweeps.plan import Chunk
from vebias.runs.sweeps.spec import Spec, combination
from vebias.runs.sweeps.tables import Layout, moments_table


def _blocks(
    spec: Spec, values: Values, replicates: range, size: int, stop: threading.Event | None
) -> Iterator[Columns]:
    for start in replicates[::size]:
        if stop is not None and stop.is_set():
            raise CancelledError
        block = range(start, min(start + size, replicates.stop))
        outcomes = spec.engine.run(values, spec.seed, block)
        yield {"replicate": np.arange(block.start, block.stop), **outcomes}


def _moments(spec: Spec, values: Values, block: Columns) -> Moments:
    model = spec.engine
    truth = np.broadcast_to(model.truth(values, block), block["replicate"].shape)
    trusted = model.trusted(block)
    return Moments.of(np.array([*(trusted[name] for name in model.estimates), truth]), truth)


def compute(
    spec: Spec, numbers: Iterable[int], replicates: range, stop: threading.Event | None = None
) -> tuple[pa.Table, Tally]:
    """Run the possible sets and count the others. Setting `stop` abandons the work.

    Parameters
    ----------
    spec : Spec
        The sweep.
    numbers : iterable of int
        The combinations' places in the grid.
    replicates : range
        Which to run of each set.
    stop : Event, optional
        Checked between blocks.

    Returns
    -------
    tuple
        The rows, and what was run and skipped.
    """
    tally = Tally()
    sets: list[int] = []
    rows: list[Columns] = []
    summaries: list[Moments] = []
    for number in numbers:
        values = combination(spec.grid, number)
        if fault := spec.engine.fault(values):
            tally = tally.plus(Tally(skipped=1, reason=fault))
            continue
        cost = spec.engine.cost(values)
        tally = tally.plus(Tally(simulations=len(replicates), work=cost.of(len(replicates))))
        blocks = _blocks(spec, values, replicates, cost.block, stop)
        if spec.summary:
            sets.append(number)
            summaries.append(reduce(Moments.merge, (_moments(spec, values, b) for b in blocks)))
        else:
            rows.extend(blocks)
            sets += [number] * (len(rows) - len(sets))
    if not spec.summary:
        return Layout(spec).replicates(sets, rows), tally
    if len(replicates) < spec.replicates:
        return moments_table(summaries[0]), tally
    return Layout(spec).summaries(sets, summaries), tally


def compute_file(
    spec: Spec, chunk: Chunk, stop: threading.Event | None = None
) -> tuple[bytes, Tally]:
    """Give a chunk as the content of its file.

    Parameters
    ----------
    spec : Spec
        The sweep.
    chunk : Chunk
        Some of its sets and replicates.
    stop : Event, optional
        Abandons the work when set.

    Returns
    -------
    tuple
        The content, and what was run and skipped.
    """
    table, tally = compute(spec, *chunk, stop)
    return encode(spec, chunk, table, tally), tally


@lru_cache(maxsize=4)
def _spec_from(text: str) -> Spec:
    return Spec(**json.loads(text))


def compute_remotely(
    version: str, spec: str, sets: range, replicates: range
) -> tuple[bytes, Tally]:
    """Do `compute_file` on a worker.

    The arguments are built-in types, so that any version of vebias can read them and say that it
    is the wrong one. Every task asks, since a worker may join at any time.

    Parameters
    ----------
    version : str
        The caller's version of vebias.
    spec : str
        The sweep, as JSON.
    sets, replicates : range
        The chunk.

    Returns
    -------
    tuple
        The content, and what was run and skipped.
    """
    if vebias.__version__ != version:
        raise RuntimeError(
            f"a worker has vebias {vebias.__version__} and this machine has {version}; "
            "install the same version on both"
        )
    return compute_file(_spec_from(spec), Chunk(sets, replicates))
