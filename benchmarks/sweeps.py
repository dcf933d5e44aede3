"""Time `vebias sweep` on one thread, on two, and on two Dask workers, and compare peak memory.

Each figure is for the whole command, start-up included. The workers are already running, as on a
cluster, and listen on loopback only. Run it on two idle cores: on a busy machine even Dask's CPU
time rises, since its housekeeping goes on for as long as the sweep lasts.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from _measure import peak_megabytes

LOOPBACK = "127.0.0.1"
GRID = {"days": [20, 30, 40], "mean_ve": [0.5, 0.7, 0.9]}
REPLICATES = 70_000


class Usage(NamedTuple):
    """What one command took, and where its rows are."""

    wall: float
    cpu: float
    megabytes: float
    folder: Path


def run(folder: Path, replicates: int, *options: str) -> Usage:
    """Run the command in a process of its own, with a row a replicate."""
    spec = folder.with_suffix(".json")
    spec.write_text(json.dumps({"model": "rollout", "replicates": replicates, "grid": GRID}))
    words = [sys.executable, "-m", "vebias", "sweep", str(spec), "-o", str(folder), *options]
    silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start = time.perf_counter()
    _, status, used = os.wait4(os.posix_spawn(words[0], words, os.environ, file_actions=silence), 0)
    wall = time.perf_counter() - start
    if status:
        raise RuntimeError(f"{' '.join(words)} failed")
    return Usage(wall, used.ru_utime + used.ru_stime, peak_megabytes(used), folder)


def mean(first: Usage, second: Usage) -> Usage:
    """Average the times of two runs, and keep the first one's memory and rows."""
    return first._replace(wall=(first.wall + second.wall) / 2, cpu=(first.cpu + second.cpu) / 2)


def run_on_dask(folder: Path) -> Usage:
    """Run it twice on two worker processes, and count their CPU time and the scheduler's too."""
    # Imported late: on Linux, a child's peak memory starts from its parent's.
    import psutil
    from distributed import LocalCluster

    def cluster_cpu() -> float:
        this = psutil.Process()
        return sum(sum(process.cpu_times()[:2]) for process in (this, *this.children()))

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        options = "--scheduler", cluster.scheduler_address
        run(folder.with_name("dask-warm-up"), REPLICATES // 10, *options)
        before = cluster_cpu()
        first = run(folder, REPLICATES, *options)
        usage = mean(first, run(folder.with_name("dask-again"), REPLICATES, *options))
        return usage._replace(cpu=usage.cpu + (cluster_cpu() - before) / 2)


def require_same_rows(*runs: Usage) -> None:
    """Stop unless the runs did the same work."""
    import pandas as pd

    first, *others = (pd.read_parquet(usage.folder) for usage in runs)
    for other in others:
        pd.testing.assert_frame_equal(first, other, check_exact=True)
    print(f"All three give the same {len(first):,} rows.")


def main() -> None:
    """Print each run, then the three ratios beside their targets."""
    with tempfile.TemporaryDirectory(prefix="vebias-benchmark-") as name:
        home = Path(name)
        run(home / "compile", 1)
        small = run(home / "small", REPLICATES // 10, "--threads", "2")
        one = run(home / "one", REPLICATES, "--threads", "1")
        two = run(home / "two", REPLICATES, "--threads", "2")
        dask = run_on_dask(home / "dask")
        # Before and after Dask, so that a drift in the machine's speed favours neither.
        two = mean(two, run(home / "two-again", REPLICATES, "--threads", "2"))
        require_same_rows(one, two, dask)

    print(f"{'':<26}{'Wall, s':>9}{'CPU, s':>9}{'Peak, MB':>10}")
    for label, usage in (
        ("One thread", one),
        ("Two threads", two),
        ("Two threads, a tenth", small),
    ):
        print(f"{label:<26}{usage.wall:>9.1f}{usage.cpu:>9.1f}{usage.megabytes:>10.0f}")
    print(f"{'Two Dask workers':<26}{dask.wall:>9.1f}{dask.cpu:>9.1f}")
    print(
        f"Two threads against one: {one.wall / two.wall:.2f} times the speed (target: 1.7+), "
        f"for {two.cpu / one.cpu:.2f} times the CPU\n"
        f"Dask against two threads: {dask.wall / two.wall:.2f} times the time (limit: 1.2), "
        f"for {dask.cpu / two.cpu:.2f} times the CPU\n"
        f"Ten times the size: {two.megabytes / small.megabytes:.2f} times the peak memory"
    )


if __name__ == "__main__":
    main()
