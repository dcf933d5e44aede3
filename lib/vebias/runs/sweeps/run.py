"""Run a sweep, or what is left of one."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from vebias.core.progress import progress_bar, progress_hidden
from vebias.core.threads import thread_count
from vebias.runs.sweeps.folder import Folder
from vebias.runs.sweeps.pools import Pool, dask_pool, local_pool, results
from vebias.runs.sweeps.spec import SpecLike, read_spec
from vebias.runs.sweeps.stock import Stock
from vebias.runs.sweeps.survey import survey

if TYPE_CHECKING:
    from distributed import Client

# Progress is in nominal work, not simulations, so that large sets do not mislead the time left.
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left{postfix}"


@dataclass(frozen=True, kw_only=True)
class SweepResult:
    """A finished sweep.

    Attributes
    ----------
    folder : Path
        What to give to `pandas.read_parquet`.
    sets, simulations, rows : int
        The combinations that were run, their replicates in all, and the rows in the folder.
    skipped : int
        Impossible combinations.
    skip_reason : str
        Why one of them is impossible; empty if none is.
    reused : int
        Simulations that an earlier run had already done.
    repaired : int
        Files that were found damaged, and computed again.
    """

    folder: Path
    sets: int
    simulations: int
    rows: int
    skipped: int
    skip_reason: str
    reused: int
    repaired: int


@contextmanager
def _quiet_models() -> Iterator[None]:
    """Silence the models' own bars and warnings, which would speak of one block only."""
    with progress_hidden(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The chains have not converged")  # it has a column
        yield


def _fill(stock: Stock, pool: Pool, work: int) -> None:
    # The total may come from a sample, so the bar is held short of its end until the end.
    total = work + 1
    bar = progress_bar("Sweeping", total, initial=min(stock.tally.work, work), delay=0.5)
    with bar, _quiet_models():
        # Chunks arrive in bursts, so the mean pace predicts better than the latest.
        bar.bar_format, bar.miniters, bar.smoothing = _BAR, 1, 0
        for chunk, content, tally in results(pool, stock.missing()):
            stock.add(chunk, content, tally)
            bar.set_postfix_str(f"{stock.tally.simulations:,} simulations", refresh=False)
            bar.update(min(stock.tally.work, work) - bar.n)
        bar.update(total - bar.n)


def sweep(
    spec: SpecLike,
    output: str | os.PathLike[str],
    *,
    threads: int | None = None,
    scheduler: "str | Client | None" = None,
) -> SweepResult:
    """Run a model at every combination of some values, and write the rows as Parquet.

    The folder is filled a second or two of work at a time. Calling again with the same spec does
    only what is missing or damaged. The rows do not depend on where they are computed, or on how
    often the sweep was stopped.

    Parameters
    ----------
    spec : mapping or path
        A mapping, or a YAML or JSON file, with these keys.

        - ``model``: rollout, careseeking, windows or selection.
        - ``grid``: a value or a list of them, by field. Other fields keep their defaults.
          Impossible combinations are skipped and counted.
        - ``replicates``: for each set; by default, as for the model's own ``simulate``.
        - ``seed``: by default, 0.
        - ``summary``: true for a row a set in place of a row a replicate.
    output : path
        A new or empty folder, or an earlier run of the same spec.
    threads : int, optional
        By default, all cores.
    scheduler : str or distributed.Client, optional
        A Dask scheduler, to use in place of this machine's threads. It and its workers need the
        same version of vebias, and no access to `output`.

    Returns
    -------
    SweepResult
        The counts. ``pandas.read_parquet(output)`` gives the rows.

    Raises
    ------
    ValueError
        If the spec is wrong, or the folder holds anything else.
    OSError, RuntimeError
        If the disk, the scheduler or a worker fails, or another sweep is running in the folder.

    Examples
    --------
    >>> import tempfile
    >>> import pandas as pd
    >>> grid = {"daily_testing": [0.5, 1.0], "testing_ratio": [1.0, 1.5]}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = sweep({"model": "rollout", "replicates": 50, "grid": grid}, folder)
    ...     rows = pd.read_parquet(folder)
    >>> result.sets, result.skipped, len(rows)
    (3, 1, 150)
    """
    if threads is not None and scheduler is not None:
        raise ValueError("give threads or a scheduler, not both; Dask's workers have their own")
    threads = thread_count(threads)
    checked = read_spec(spec)
    folder = Folder(output, checked)
    folder.check()
    work = survey(checked).work
    opening = local_pool(checked, threads) if scheduler is None else dask_pool(checked, scheduler)
    with opening as pool, folder.claim():
        stock = Stock(checked, folder)
        reused = stock.tally.simulations
        folder.write_manifest()
        for path in stock.damaged:
            path.unlink()  # so that the folder can be read in the meantime
        stock.merge_finished_sets()
        _fill(stock, pool, work)
        folder.drop_partial()
        simulations, skipped, _, reason = stock.tally
        sets = simulations // checked.replicates
        rows = sets if checked.summary else simulations
        totals = {"sets": sets, "simulations": simulations, "rows": rows, "skipped": skipped}
        folder.write_manifest(totals)
    if strangers := folder.strangers():
        message = (
            f"move {strangers[0]} out of {folder.path}, or it will be read as part of the sweep"
        )
        warnings.warn(message, stacklevel=2)
    return SweepResult(
        folder=folder.path, **totals, skip_reason=reason, reused=reused, repaired=len(stock.damaged)
    )
