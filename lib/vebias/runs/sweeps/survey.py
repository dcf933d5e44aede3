"""How large a sweep is, found in a time that does not grow with its grid."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from vebias.runs.sweeps.models.base import SECOND
from vebias.runs.sweeps.plan import share_of_files
from vebias.runs.sweeps.spec import Spec, combination, size

# At a second or so a file, a folder could not usefully hold more.
MAX_CORE_DAYS = 100

_MOST_CHECKED = 5000
_MOST_COSTED = 1000


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The possible sets, whether that count is exact, their nominal work and files, and a few."""

    sets: int
    exact: bool
    work: int
    files: int
    examples: list[int]


def _some(count: int) -> Sequence[int]:
    return random.Random(0).sample(range(count), min(count, _MOST_CHECKED))


def _count_possible(spec: Spec) -> tuple[int, bool]:
    """Check each group of linked fields apart, since the groups' shares multiply."""
    model, sets, exact = spec.engine, size(spec.grid), True
    defaults = model.defaults
    for names in model.linked:
        group = {name: spec.grid[name] for name in names}
        faults = [model.fault(defaults | combination(group, at)) for at in _some(size(group))]
        if len(faults) < size(group):
            exact = False
        elif all(faults):
            raise ValueError(f"no combination in the grid is possible; in one, {faults[0]}")
        sets = sets * faults.count("") // len(faults)
    return sets, exact


def survey(spec: Spec) -> Survey:
    """Measure a sweep, and refuse one that is empty or beyond the limit.

    Parameters
    ----------
    spec : Spec
        The sweep.

    Returns
    -------
    Survey
        Its sets, work and files, estimated from a sample if the grid is large.
    """
    sets, exact = _count_possible(spec)
    costs: dict[int, int] = {}
    shares: list[float] = []
    for number in _some(size(spec.grid)):
        values = combination(spec.grid, number)
        cost, possible = spec.engine.cost(values).of(spec.replicates), not spec.engine.fault(values)
        shares.append(share_of_files(spec, cost, possible=possible))
        if possible:
            costs[number] = cost
        if len(costs) == _MOST_COSTED:
            break
    work = sets * sum(costs.values()) // max(len(costs), 1)
    if (days := work / SECOND / 86_400) > MAX_CORE_DAYS:
        raise ValueError(
            f"the sweep would take about {days:,.0f} days on one core; the limit for a folder is "
            f"{MAX_CORE_DAYS}. Use fewer replicates, or divide the grid between several sweeps"
        )
    files = math.ceil(size(spec.grid) * sum(shares) / len(shares))
    return Survey(sets=sets, exact=exact, work=work, files=files, examples=list(costs))
