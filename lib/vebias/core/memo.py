"""Compute a costly result once a build, however many pages need it."""

import os
import pickle
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import TypeVar, cast

from filelock import FileLock

__all__ = ["SCRATCH_VARIABLE", "once_a_build"]

SCRATCH_VARIABLE = "VEBIAS_SCRATCH"

Result = TypeVar("Result")


def once_a_build(compute: Callable[[], Result]) -> Callable[[], Result]:
    """Remember a result in this process, and share it with the other pages of the same build.

    Each page runs in its own process. A build or a test run makes an empty private folder, names
    it in ``VEBIAS_SCRATCH`` and deletes it afterwards, so no result outlives the code behind it.

    Parameters
    ----------
    compute : callable
        Takes no arguments, and always gives the same result, which callers must not alter.

    Returns
    -------
    callable
        The remembering function.
    """

    @wraps(compute)
    def shared() -> Result:
        scratch = os.environ.get(SCRATCH_VARIABLE)
        if not scratch:
            return compute()
        path = Path(scratch) / f"{compute.__module__}.{compute.__qualname__}.pickle"
        with FileLock(path.with_suffix(".lock")):
            if path.exists():
                with path.open("rb") as stored:
                    return cast(Result, pickle.load(stored))
            result = compute()
            draft = path.with_suffix(".draft")
            with draft.open("wb") as file:
                pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)
            draft.replace(path)
            return result

    return cache(shared)
