"""What a sweep needs to know about each model. The arithmetic stays in the model's own package."""

from importlib import import_module

from vebias.core import checks
from vebias.runs.sweeps.models.base import Model

__all__ = ["NAMES", "Model", "find_model"]

NAMES = ("rollout", "careseeking", "windows", "selection")


def find_model(name: object) -> Model:
    """Import one model, and leave the others unloaded.

    Parameters
    ----------
    name : object
        One of `NAMES`.

    Returns
    -------
    Model
        What a sweep needs to know of it.
    """
    model: Model = import_module(f"{__name__}.{checks.choice('model', name, NAMES)}").MODEL
    return model
