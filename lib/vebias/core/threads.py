"""Run kernels on all cores, with results that do not depend on how many there are."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from vebias.core import checks
from vebias.core.progress import progress_bar

__all__ = ["map_in_threads", "thread_count"]

MAX_THREADS = 1024

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count(threads: int | None = None) -> int:
    """Decide how many threads to use.

    Parameters
    ----------
    threads : int, optional
        A number to check and use. By default, the cores this process may run on.

    Returns
    -------
    int
        The number of threads.
    """
    if threads is not None:
        return checks.whole("threads", threads, 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    threads: int | None = None,
    description: str | None = None,
) -> list[Result]:
    """Apply a function to each task on a thread pool.

    Give each task its own random stream, and the results are the same on any number of threads.

    Parameters
    ----------
    function : callable
        Should spend its time in a kernel, which releases the GIL.
    tasks : sequence
        One argument a call.
    threads : int, optional
        By default, all cores.
    description : str, optional
        If given, long work shows a progress bar with this label.

    Returns
    -------
    list
        The results, in the order of the tasks.
    """
    workers = min(thread_count(threads), len(tasks))
    pool = ThreadPoolExecutor(workers) if workers > 1 else None
    try:
        outcomes = pool.map(function, tasks) if pool else map(function, tasks)
        if description is None:
            return list(outcomes)
        results = []
        with progress_bar(description, len(tasks)) as bar:
            for outcome in outcomes:
                results.append(outcome)
                bar.update()
        return results
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the queue
