"""A chunk as a Parquet file that says which sweep, and which part of it, it holds."""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from vebias.runs.sweeps.plan import Chunk
from vebias.runs.sweeps.spec import Spec

_KEY = b"vebias"


class Tally(NamedTuple):
    """What some chunks account for. `reason` says why one of the skipped sets is impossible."""

    simulations: int = 0
    skipped: int = 0
    work: int = 0
    reason: str = ""

    def plus(self, other: "Tally") -> "Tally":
        """Add another. The reason kept does not depend on the order."""
        return Tally(
            self.simulations + other.simulations,
            self.skipped + other.skipped,
            self.work + other.work,
            max(self.reason, other.reason),
        )


def _identity(spec: Spec, chunk: Chunk) -> dict[str, object]:
    return {
        "spec": hashlib.sha256(spec.text.encode()).hexdigest(),
        "sets": [chunk.sets.start, chunk.sets.stop],
        "replicates": [chunk.replicates.start, chunk.replicates.stop],
    }


def encode(spec: Spec, chunk: Chunk, table: pa.Table, tally: Tally) -> bytes:
    """Make the file, with a checksum on every page.

    Parameters
    ----------
    spec : Spec
        The sweep.
    chunk : Chunk
        Some of its sets and replicates.
    table : pyarrow.Table
        The chunk's rows.
    tally : Tally
        What was run and skipped.

    Returns
    -------
    bytes
        Parquet, with the chunk's identity and tally in its metadata.
    """
    label = json.dumps({"chunk": _identity(spec, chunk), "tally": tally._asdict()})
    # Estimates hardly ever repeat, so a dictionary of them would only add to the file.
    repeating = [
        field.name
        for field in table.schema
        if field.name in spec.grid or field.type != pa.float64()
    ]
    sink = pa.BufferOutputStream()
    # Without Arrow's copy of the schema and the estimates' statistics, a file of summaries halves.
    with pq.ParquetWriter(
        sink,
        table.schema,
        use_dictionary=repeating,
        write_statistics=["set", *spec.grid],
        store_schema=False,
        write_page_checksum=True,
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_KEY: label})
    return bytes(sink.getvalue().to_pybytes())


def decode(spec: Spec, chunk: Chunk, path: Path) -> tuple[pa.Table, Tally] | None:
    """Read a file whole; None if it is missing, damaged or not this chunk.

    Parameters
    ----------
    spec : Spec
        The sweep.
    chunk : Chunk
        The one that the file should hold.
    path : Path
        The file.

    Returns
    -------
    tuple or None
        Its rows and its tally.
    """
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        table = file.read(use_threads=False)
        label = json.loads(file.metadata.metadata[_KEY])
        return (
            (table, Tally(**label["tally"])) if label["chunk"] == _identity(spec, chunk) else None
        )
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        return None
