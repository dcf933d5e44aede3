"""The command that runs a parameter sweep."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vebias.core.wording import counted

if TYPE_CHECKING:
    from vebias.runs.sweeps import Forecast, SweepResult

__all__ = ["sweep"]

_TIMES = (("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
_SIZES = (("TB", 10**12), ("GB", 10**9), ("MB", 10**6), ("kB", 10**3))


def _roughly(amount: float, units: tuple[tuple[str, int], ...]) -> str:
    name, unit = next((pair for pair in units if amount >= 2 * pair[1]), units[-1])
    return f"{amount / unit:,.{int(amount < 10 * unit)}f} {name}"


def _print_counts(counts: "Forecast | SweepResult", about: str = "") -> None:
    print(f"Sets:         {about}{counts.sets:,}")
    print(f"Skipped:      {about}{counts.skipped:,} impossible")
    print(f"Simulations:  {about}{counts.simulations:,}")
    print(f"Rows:         {about}{counts.rows:,}")


def _print_forecast(forecast: "Forecast", threads: int | None) -> None:
    _print_counts(forecast, "" if forecast.exact else "about ")
    if forecast.done:
        print(f"Already done: {forecast.done:,} simulations")
    time = f"about {_roughly(forecast.core_seconds, _TIMES)} on one core"
    if threads and threads > 1 and forecast.core_seconds > threads:
        time += f"; at best {_roughly(forecast.core_seconds / threads, _TIMES)} on {threads}"
    print(f"Time:         {time}")
    print(f"Disk:         about {_roughly(forecast.disk_bytes, _SIZES)}")
    print("Time and disk are estimated from a short trial on this machine. Nothing was written.")


def _print_result(result: "SweepResult") -> None:
    _print_counts(result)
    if result.reused:
        print(f"Already done: {result.reused:,} simulations")
    if result.repaired:
        print(f"Redone:       {counted(result.repaired, 'damaged file')}")
    if result.skipped:
        print(f"In one skipped combination, {result.skip_reason}.")
    print(f"Open it with pandas.read_parquet({str(result.folder)!r})")


def sweep(
    spec: Annotated[Path, typer.Argument(metavar="SPEC.yml", help="The model and its grid.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="A new or empty folder, or a sweep to resume."
        ),
    ] = None,
    threads: Annotated[
        int | None,
        typer.Option(metavar="N", help="Threads on this machine; by default, all cores."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask cluster, such as tcp://HOST:8786."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count simulations and estimate time and disk.")
    ] = False,
) -> None:
    """Run a model over a grid of values, to Parquet.

    Run the same command again to resume. Fields that the grid does not name keep their defaults,
    and impossible combinations are skipped and counted. A spec looks like this:

    \b
    model: rollout    # or careseeking, windows, selection
    seed: 4
    replicates: 2000
    summary: false    # true for a row a set, not a row a replicate
    grid:
      days: [20, 30, 40]
      mean_ve: [0.5, 0.7, 0.9]
    """  # noqa: D301 (the backspace keeps the example's lines)
    if output is None and not dry_run:
        raise ValueError("give a folder for the rows with -o DIR, or use --dry-run")

    from vebias.core.threads import thread_count
    from vebias.runs import sweeps

    if output is None or dry_run:
        cores = thread_count(threads) if scheduler is None else None
        _print_forecast(sweeps.dry_run(spec, output), cores)
        return
    try:
        _print_result(sweeps.sweep(spec, output, threads=threads, scheduler=scheduler))
    except KeyboardInterrupt:
        print("vebias: stopped. Run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(130) from None
