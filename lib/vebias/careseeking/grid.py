"""A grid of scenarios that is walked, never stored."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from vebias.careseeking.formulas import inner_kernel
from vebias.careseeking.scenario import (
    FIELDS,
    SOURCES,
    Scenario,
    as_vector,
    check_field,
    impossibility,
)
from vebias.core import checks
from vebias.core.arrays import Floats, Ints
from vebias.core.jit import kernel
from vebias.core.threads import map_in_threads

Sources: TypeAlias = str | Iterable[str] | Mapping[str, Sequence[float] | float | None]
Result = TypeVar("Result")

MAX_SCENARIOS = 10**10
DEFAULT_POINTS = 16

_SMALLEST_CHUNK = 2**16
_MOST_CHUNKS = 256

# The columns of Grid.spans and Grid.layout.
_LOW, _HIGH, _STRIDE = range(3)
_COUNT, _FIRST_FIELD, _LAST_FIELD = range(3)


@dataclass(frozen=True, eq=False)
class Grid:
    """A scenario's vector, and a row of `spans` and of `layout` for each source that varies."""

    base: Floats
    names: tuple[str, ...]
    spans: Floats
    layout: Ints

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return math.prod(self.layout[:, _COUNT].tolist())

    @property
    def varied(self) -> list[int]:
        """The positions of the fields that vary."""
        return list(dict.fromkeys(self.layout[:, _FIRST_FIELD:].ravel().tolist()))

    def fault(self) -> str:
        """Say why part of the grid is impossible. Probabilities peak where every range ends."""
        corner = self.base.copy()
        for span, row in zip(self.spans, self.layout, strict=True):
            corner[row[_FIRST_FIELD:]] = span[_HIGH]
        fault = impossibility(dict(zip(FIELDS, corner.tolist(), strict=True)))
        return fault and f"at the top of the ranges, {fault}"

    def in_chunks(self, work: Callable[[int, int], Result], threads: int | None) -> list[Result]:
        """Call ``work(start, stop)`` on each part; the parts do not depend on the threads."""
        size = self.size
        length = max(_SMALLEST_CHUNK, -(-size // _MOST_CHUNKS))
        return map_in_threads(
            lambda start: work(start, min(start + length, size)),
            range(0, size, length),
            threads=threads,
            description="Scenarios" if size > length else None,
        )


def _targets(name: str) -> tuple[str, ...]:
    return SOURCES[name].fields if name in SOURCES else (name,)


def _limits(name: str, given: object) -> tuple[float, float]:
    if given is None:
        if name not in SOURCES:
            raise ValueError(f"{name} has no default range; give {{{name!r}: (low, high)}}")
        return SOURCES[name].low, SOURCES[name].high
    if isinstance(given, np.ndarray):
        given = given.tolist()
    ends = given if isinstance(given, list | tuple) else (given, given)
    if len(ends) != 2:
        raise ValueError(f"the range of {name} must be (low, high); got {len(ends)} values")
    low, high = (check_field(_targets(name)[0], end, f"each end of {name}'s range") for end in ends)
    if low > high:
        raise ValueError(f"the range of {name} must run from low to high; got ({low:g}, {high:g})")
    return low, high


def _ranges(sources: Sources) -> dict[str, tuple[float, float]]:
    if isinstance(sources, str):
        sources = sources.replace(",", " ").split()
    if not isinstance(sources, Iterable):
        raise ValueError(f"sources must be names, or ranges by name; got {sources!r}")
    ranges = {}
    set_by: dict[str, str] = {}
    for name in sources:
        checks.choice("a source", name, [*SOURCES, *FIELDS])
        for field in _targets(name):
            if field in set_by:
                raise ValueError(f"{set_by[field]} and {name} both set {field}; give only one")
            set_by[field] = name
        ranges[name] = _limits(name, sources[name] if isinstance(sources, Mapping) else None)
    return ranges


def make_grid(
    scenario: Scenario,
    sources: Sources,
    points: int | None,
    step: float | None,
    limit: int = MAX_SCENARIOS,
) -> Grid:
    """Check the ranges and space each one evenly, both ends included."""
    base = as_vector(scenario)
    ranges = _ranges(sources)
    if step is None:
        points = checks.whole("points", DEFAULT_POINTS if points is None else points, 2, limit)
    elif points is None:
        step = checks.number("step", step, 1e-9)
    else:
        raise ValueError("give points or step, not both")
    spans, layout = [], []
    for name, (low, high) in ranges.items():
        # The rounding keeps (1.3 - 1) / 0.1 at three steps.
        gaps = max(1, math.ceil(round((high - low) / step, 6))) if step else (points or 0) - 1
        positions = [FIELDS.index(field) for field in _targets(name)]
        spans.append((low, high, (high - low) / gaps))
        layout.append((gaps + 1 if high > low else 1, positions[0], positions[-1]))
    grid = Grid(
        base,
        tuple(ranges),
        np.array(spans, dtype=np.float64).reshape(-1, 3),
        np.array(layout, dtype=np.int64).reshape(-1, 3),
    )
    if grid.size > limit:
        raise ValueError(
            f"the grid has {grid.size:,} scenarios and the limit is {limit:,}; "
            "use fewer points, a longer step or fewer sources"
        )
    return grid


@inner_kernel
def _move(values: Floats, spans: Floats, layout: Ints, axis: int, position: int) -> None:
    last = position == layout[axis, _COUNT] - 1
    value = spans[axis, _HIGH] if last else spans[axis, _LOW] + position * spans[axis, _STRIDE]
    values[layout[axis, _FIRST_FIELD]] = value
    values[layout[axis, _LAST_FIELD]] = value


@kernel
def start_at(base: Floats, spans: Floats, layout: Ints, index: int) -> tuple[Floats, Ints]:
    """Give the scenario at an index of the grid, and its position along each axis."""
    values = base.copy()
    positions = np.empty(len(layout), np.int64)
    for axis in range(len(layout) - 1, -1, -1):
        index, positions[axis] = divmod(index, layout[axis, _COUNT])
        _move(values, spans, layout, axis, positions[axis])
    return values, positions


@inner_kernel
def advance(values: Floats, positions: Ints, spans: Floats, layout: Ints) -> None:
    """Step to the next scenario, as an odometer does."""
    for axis in range(len(layout) - 1, -1, -1):
        position = positions[axis] + 1 if positions[axis] + 1 < layout[axis, _COUNT] else 0
        positions[axis] = position
        _move(values, spans, layout, axis, position)
        if position:
            break
