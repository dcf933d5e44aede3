"""Progress bars on standard error. ``VEBIAS_PROGRESS=0`` turns them off."""

import os
import sys
from typing import Any

from tqdm import tqdm

__all__ = ["progress_bar", "progress_wanted"]


def progress_wanted() -> bool:
    """Say whether bars are to be shown.

    Returns
    -------
    bool
        False if the environment turns them off.
    """
    return os.environ.get("VEBIAS_PROGRESS") != "0"


def progress_bar(
    description: str, total: int, *, unit: str = "step", initial: int = 0, delay: float = 2.0
) -> "tqdm[Any]":
    """Open a bar that shows the time left, once the work has lasted long enough to need one.

    Parameters
    ----------
    description : str
        What is being done.
    total : int
        The number of steps.
    unit : str
        What a step is called.
    initial : int
        Steps already done.
    delay : float
        Seconds to wait before showing anything.

    Returns
    -------
    tqdm
        A context manager; call ``update`` after each step.
    """
    return tqdm(
        desc=description,
        total=total,
        unit=unit,
        initial=initial,
        delay=delay,
        mininterval=0.2 if sys.stderr.isatty() else 5.0,  # a log keeps every redraw
        dynamic_ncols=True,
        disable=not progress_wanted(),
    )
