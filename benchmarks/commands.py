"""Time whole commands: help, a cold build and each warm rerun. Takes about six minutes.

The baseline is the time that Python takes to import NumPy, SciPy, pandas and numba.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from vebias.runs.chapters import all_chapters

VEBIAS = [sys.executable, "-m", "vebias"]
BASELINE = [sys.executable, "-c", "import numba, pandas, scipy.stats"]


def measure(command: list[str], *, watch_memory: bool = False) -> tuple[float, float]:
    """Give a command's seconds, and the most gigabytes that its processes held together."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while watch_memory and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
        if process.wait():
            raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, peak / 1e9


def main() -> None:
    """Print each time, and its ratio to the baseline."""
    baseline = min(measure(BASELINE)[0] for _ in range(3))

    def report(name: str, seconds: float) -> None:
        print(f"{name}: {seconds:.2f} s, {seconds / baseline:.1f} times the baseline", flush=True)

    report("Baseline", baseline)
    report("vebias --help", min(measure([*VEBIAS, "--help"])[0] for _ in range(3)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(NUMBA_CACHE_DIR=str(folder / "kernels"), VEBIAS_PROGRESS="0")
        seconds, peak = measure([*VEBIAS, "build", "-o", str(folder / "book")], watch_memory=True)
        report(f"vebias build, with nothing compiled ({peak:.2f} GB at most)", seconds)
        for chapter in all_chapters():
            rerun = [*VEBIAS, "rerun", chapter.name, "-o", str(folder / chapter.name)]
            report(f"vebias rerun {chapter.name}", measure(rerun)[0])


if __name__ == "__main__":
    main()
