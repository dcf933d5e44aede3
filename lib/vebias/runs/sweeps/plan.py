"""Cut a sweep into chunks. The cuts depend on the spec alone, so every run makes the same ones."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from vebias.runs.sweeps.models.base import SECOND, Cost
from vebias.runs.sweeps.spec import Spec, combination, size

# A chunk holds from this much nominal work to twice as much.
CHUNK_WORK = SECOND

_SKIPPING = 20_000


class Chunk(NamedTuple):
    """Every replicate of some combinations, or some replicates of one."""

    sets: range
    replicates: range


def pieces(spec: Spec, number: int) -> Iterator[Chunk]:
    """Divide one large set evenly, between whole blocks.

    Parameters
    ----------
    spec : Spec
        The sweep.
    number : int
        The set's place in the grid.

    Yields
    ------
    Chunk
        A run of its replicates.
    """
    cost = spec.engine.cost(combination(spec.grid, number))
    blocks = -(-spec.replicates // cost.block)
    count = min(blocks, cost.of(spec.replicates) // CHUNK_WORK)
    for piece in range(count):
        start, stop = (cost.block * (blocks * at // count) for at in (piece, piece + 1))
        yield Chunk(range(number, number + 1), range(start, min(stop, spec.replicates)))


def _equal_costs(spec: Spec) -> Iterator[tuple[range, Cost]]:
    """Give the runs of sets that cost the same: the fields that decide it change slowest."""
    sizing = dict(islice(spec.grid.items(), spec.engine.sizing))
    length = size(spec.grid) // size(sizing)
    for run in range(size(sizing)):
        yield range(run * length, (run + 1) * length), spec.engine.cost(combination(sizing, run))


def _stretches(spec: Spec) -> Iterator[tuple[range, int]]:
    """Give runs of sets with the work of each, and every set too large for a chunk on its own."""
    for sets, cost in _equal_costs(spec):
        work = cost.of(spec.replicates)
        if work <= 2 * CHUNK_WORK:
            yield sets, work
            continue
        for number in sets:
            impossible = spec.engine.fault(combination(spec.grid, number))
            yield range(number, number + 1), _SKIPPING if impossible else work


def chunks(spec: Spec) -> Iterator[Chunk]:
    """Give the chunks one at a time, in the order of the rows.

    Parameters
    ----------
    spec : Spec
        The sweep.

    Yields
    ------
    Chunk
        Several small sets, or a piece of a large one.
    """
    whole = range(spec.replicates)
    start = held = 0
    for sets, work in _stretches(spec):
        if held and held + work > 2 * CHUNK_WORK:
            yield Chunk(range(start, sets.start), whole)
            start, held = sets.start, 0
        if work > 2 * CHUNK_WORK:
            yield from pieces(spec, sets.start)
            start = sets.stop
            continue
        end = sets.start
        while end < sets.stop:
            taken = min(-((held - CHUNK_WORK) // work), sets.stop - end)
            end, held = end + taken, held + taken * work
            if held >= CHUNK_WORK:
                yield Chunk(range(start, end), whole)
                start, held = end, 0
    if held:
        yield Chunk(range(start, size(spec.grid)), whole)


def share_of_files(spec: Spec, work: int, *, possible: bool) -> float:
    """Give roughly the number of files that one combination adds to the finished folder.

    Parameters
    ----------
    spec : Spec
        The sweep.
    work : int
        The combination's nominal cost.
    possible : bool
        False if it will be skipped.

    Returns
    -------
    float
        Below 1 if it shares a file with others.
    """
    if work <= 2 * CHUNK_WORK:
        return 1 / -(-CHUNK_WORK // work)
    if not possible:
        return _SKIPPING / CHUNK_WORK
    return 1 if spec.summary else min(work // CHUNK_WORK, spec.replicates)


def is_partial(spec: Spec, chunk: Chunk) -> bool:
    """Say whether a chunk holds only a share of one row of a summary.

    Parameters
    ----------
    spec : Spec
        The sweep.
    chunk : Chunk
        Some of its sets and replicates.

    Returns
    -------
    bool
        Always False unless the sweep is a summary.
    """
    return spec.summary and len(chunk.replicates) < spec.replicates


def whole_set(spec: Spec, chunk: Chunk) -> Chunk:
    """Give the chunk that a partial one is merged into.

    Parameters
    ----------
    spec : Spec
        The sweep.
    chunk : Chunk
        A partial chunk.

    Returns
    -------
    Chunk
        The same set, with all its replicates.
    """
    return Chunk(chunk.sets, range(spec.replicates))
