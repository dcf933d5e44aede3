"""A sweep's specification, checked. Its grid is addressed by number and never written out."""

import json
import math
import reprlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import islice
from os import PathLike
from typing import Any, get_origin

from vebias.core import checks
from vebias.files.settings import coerce, match_keys, read_settings
from vebias.runs.sweeps.models import NAMES, Model, find_model
from vebias.runs.sweeps.models.base import Field

MAX_LEVELS = 100_000
MAX_COMBINATIONS = 10**10
MAX_REPLICATES = 10**11

SpecLike = Mapping[str, Any] | str | PathLike[str]

_KEYS = ("model", "seed", "replicates", "summary", "grid")


def combination(grid: Mapping[str, Sequence[Any]], number: int) -> dict[str, Any]:
    """Give one combination of a grid, counting from 0 with the last field changing fastest.

    Parameters
    ----------
    grid : mapping
        The values of each field.
    number : int
        The combination's place.

    Returns
    -------
    dict
        A value by field.
    """
    values = dict.fromkeys(grid)
    for name in reversed(values):
        number, position = divmod(number, len(grid[name]))
        values[name] = grid[name][position]
    return values


def size(grid: Mapping[str, Sequence[Any]]) -> int:
    """Count a grid's combinations.

    Parameters
    ----------
    grid : mapping
        The values of each field.

    Returns
    -------
    int
        The count, impossible ones included.
    """
    return math.prod(map(len, grid.values()))


@dataclass(frozen=True, kw_only=True)
class Spec:
    """Everything that decides the rows. `grid` has every field, in the model's order."""

    model: str
    seed: int
    replicates: int
    summary: bool
    grid: dict[str, list[Any]]

    @cached_property
    def engine(self) -> Model:
        """The model that `model` names."""
        return find_model(self.model)

    @cached_property
    def text(self) -> str:
        """The spec as JSON, the same however the user laid it out."""
        return json.dumps(asdict(self))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _plain(value: Any) -> Any:
    """Turn NumPy's scalars and arrays into Python's."""
    return value.tolist() if hasattr(value, "tolist") else value


def _levels(name: str, given: Any, field: Field) -> list[Any]:
    given = _plain(given)
    if isinstance(given, set | frozenset):
        raise ValueError(f"{name} must be a list; a set has no order")
    listed = (
        [_plain(item) for item in islice(given, MAX_LEVELS + 1)] if _is_list(given) else [given]
    )
    if not listed:
        raise ValueError(f"{name} has no values; give at least one, or leave it out")
    if len(listed) > MAX_LEVELS:
        raise ValueError(f"{name} has more than {MAX_LEVELS:,} values, which is the limit")
    if get_origin(field.kind) is list and _is_list(given) and not any(map(_is_list, listed)):
        listed = [listed]  # one schedule, not several of a single week
    levels: dict[str, Any] = {}
    for item in listed:
        level = field.check(name, coerce(name, item, field.kind))
        if isinstance(level, float):
            level += 0.0  # makes -0.0 the same level as 0.0
        key = json.dumps(level, sort_keys=True)
        if key in levels:
            raise ValueError(f"{name} lists {reprlib.repr(level)} twice, which would repeat rows")
        levels[key] = json.loads(key)
    return list(levels.values())


def _grid(given: object, model: Model) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping):
        raise ValueError(
            "grid must give a list of values for each field, indented beneath it; "
            f"got {'nothing' if given is None else reprlib.repr(given)}"
        )
    named = match_keys(given, model.fields)
    grid = {
        name: _levels(name, named[name], field) if name in named else [field.default]
        for name, field in model.fields.items()
    }
    if size(grid) > MAX_COMBINATIONS:
        raise ValueError(
            f"the grid has {size(grid):,} combinations; the limit is {MAX_COMBINATIONS:,}"
        )
    return grid


def _replicates(given: Mapping[str, Any], name: str, model: Model) -> int:
    wanted = coerce("replicates", given.get("replicates", model.replicates or 1), int)
    replicates = checks.whole("replicates", wanted, 1, MAX_REPLICATES)
    if model.replicates is None and replicates > 1:
        message = f"{name} is deterministic, so each set is run once and not {replicates:,} times"
        warnings.warn(message, stacklevel=5)
        return 1
    return replicates


def _checked(settings: Mapping[str, Any]) -> Spec:
    if "model" not in (given := {k.lower(): v for k, v in settings.items() if isinstance(k, str)}):
        match_keys(settings, _KEYS)
        raise ValueError(f"the spec must name a model: one of {', '.join(NAMES)}")
    name = checks.choice("model", given["model"], NAMES)
    model = find_model(name)
    if misplaced := [key for key in given if key in model.fields]:
        raise ValueError(f"{misplaced[0]} is a field of the model; indent it beneath 'grid:'")
    given = match_keys(settings, _KEYS)
    return Spec(
        model=name,
        seed=checks.seed(coerce("seed", given.get("seed", 0), int)),
        replicates=_replicates(given, name, model),
        summary=bool(coerce("summary", given.get("summary", False), bool)),
        grid=_grid(given.get("grid", {}), model),
    )


def read_spec(spec: SpecLike) -> Spec:
    """Check a mapping, or the YAML or JSON file that holds one.

    Parameters
    ----------
    spec : mapping or path
        With the keys that `sweep` describes.

    Returns
    -------
    Spec
        With its defaults filled in.
    """
    if isinstance(spec, Mapping):
        return _checked(spec)
    if not isinstance(spec, str | PathLike):
        raise ValueError(f"spec must be a mapping or a file's path; got {reprlib.repr(spec)}")
    settings = read_settings(spec)
    try:
        return _checked(settings)
    except ValueError as error:
        raise ValueError(f"{spec}: {error}") from None
