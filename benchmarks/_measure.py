"""The clocks and the memory gauge that the benchmarks share."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Result = TypeVar("Result")


class Timed(NamedTuple, Generic[Result]):
    """The CPU and wall-clock seconds of one call, and what it returned."""

    cpu: float
    wall: float
    result: Result


def timed(work: Callable[[], Result], calls: int = 1) -> Timed[Result]:
    """Time a call, as the mean of so many."""
    cpu, wall = time.process_time(), time.perf_counter()
    for _ in range(calls):
        result = work()
    return Timed((time.process_time() - cpu) / calls, (time.perf_counter() - wall) / calls, result)


def least_cpu(work: Callable[[], object], batch_seconds: float = 0.0) -> float:
    """Give the CPU time of one call, as the best of five batches that each last so long."""
    batches = []
    for _ in range(5):
        calls, spent, start = 0, 0.0, time.process_time()
        while not calls or spent < batch_seconds:
            work()
            calls, spent = calls + 1, time.process_time() - start
        batches.append(spent / calls)
    return min(batches)


def peak_megabytes(usage: resource.struct_rusage | None = None) -> float:
    """Give the most memory that a process has held: by default, this one so far."""
    peak = (usage or resource.getrusage(resource.RUSAGE_SELF)).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6
