"""The columns of a sweep. Their types come from the spec, so that every file has the same."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from vebias.runs.sweeps.models.base import Columns, Field
from vebias.runs.sweeps.moments import STATISTICS, Moments
from vebias.runs.sweeps.spec import Spec


def _level_array(levels: list[Any], field: Field) -> pa.Array:
    """Store numbers as numbers, and a weekly list or a prior of one's own as JSON."""
    if field.kind in (int, int | None):
        return pa.array(levels, pa.int64())
    if all(isinstance(level, float) for level in levels):
        return pa.array(levels, pa.float64())
    text = [level if isinstance(level, str | None) else json.dumps(level) for level in levels]
    return pa.array(text, pa.string())


class Layout:
    """Builds one spec's tables."""

    def __init__(self, spec: Spec) -> None:
        self._spec, self._model = spec, spec.engine
        self._levels = {
            name: _level_array(levels, self._model.fields[name])
            for name, levels in spec.grid.items()
        }

    def _table(
        self, sets: Sequence[int], repeats: Any, parts: Sequence[Columns], kinds: Mapping[str, Any]
    ) -> pa.Table:
        numbers = rest = np.array(sets, dtype=np.int64)
        columns = dict.fromkeys(("set", *self._levels))
        columns["set"] = pa.array(np.repeat(numbers, repeats))
        for name, levels in reversed(self._levels.items()):
            rest, positions = np.divmod(rest, len(levels))
            columns[name] = levels.take(np.repeat(positions, repeats))
        for name, kind in kinds.items():
            values: Any = np.concatenate([part[name] for part in parts]) if parts else []
            columns[name] = pa.array(values, kind)
        return pa.table(columns)

    def replicates(self, sets: Sequence[int], blocks: Sequence[Columns]) -> pa.Table:
        """Give a row a replicate. `sets` has the number of each block's set."""
        repeats = np.array([len(block["replicate"]) for block in blocks], dtype=np.int64)
        return self._table(sets, repeats, blocks, {"replicate": pa.int64(), **self._model.outcomes})

    def summaries(self, sets: Sequence[int], moments: Sequence[Moments]) -> pa.Table:
        """Give a row a set. The truth is summarised too, after the estimates."""
        width, replicates = len(self._model.estimates) + 1, self._spec.replicates
        stacked = np.array(moments).reshape(len(sets), len(Moments._fields), width)
        found = Moments(*stacked.swapaxes(0, 1)).statistics(replicates)
        columns: Columns = {"replicates": np.full(len(sets), replicates)}
        columns["truth"] = found["mean"][:, -1]
        for position, estimate in enumerate(self._model.estimates):
            columns |= {f"{estimate}_{name}": found[name][:, position] for name in STATISTICS}
        kinds = {
            name: pa.int64() if name.endswith(("replicates", "_failures")) else pa.float64()
            for name in columns
        }
        return self._table(sets, 1, [columns], kinds)


def moments_table(moments: Moments) -> pa.Table:
    """Store the summary of part of a set.

    Parameters
    ----------
    moments : Moments
        The summary.

    Returns
    -------
    pyarrow.Table
        A column a field of `Moments`.
    """
    return pa.table(moments._asdict())


def read_moments(table: pa.Table) -> Moments:
    """Undo `moments_table`.

    Parameters
    ----------
    table : pyarrow.Table
        From `moments_table`.

    Returns
    -------
    Moments
        The summary.
    """
    return Moments(*(table[name].to_numpy() for name in Moments._fields))
