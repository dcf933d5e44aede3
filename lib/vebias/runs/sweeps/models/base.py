"""The description of a model that a sweep works from."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa
from numpy.typing import NDArray

from vebias.core.checks import MAX_SEED

Values = Mapping[str, Any]
Columns = dict[str, NDArray[Any]]

SECOND = 10**9

# Changing this, or the cost of a model that uses `block_seed`, changes the rows of that model.
_BLOCK_WORK = SECOND // 4


class Field(NamedTuple):
    """A parameter: its default, its type, and a check of one value whatever the others are."""

    default: Any
    kind: object
    check: Callable[[str, Any], Any]


class Cost(NamedTuple):
    """Nominal nanoseconds for a call and for each replicate in it: a formula, never a timing."""

    call: int
    replicate: int

    @property
    def block(self) -> int:
        """The replicates in one call of the model: few enough that Ctrl-C is soon noticed."""
        return 1 << max(0, (_BLOCK_WORK // self.replicate).bit_length() - 1)

    def of(self, replicates: int) -> int:
        """Give the cost of so many replicates."""
        return -(-replicates // self.block) * self.call + replicates * self.replicate


@dataclass(frozen=True, kw_only=True)
class Model:
    """One model's parameters, costs and results.

    Attributes
    ----------
    revision : int
        Raise it when a spec would give other rows or chunks, so that older folders are not resumed.
    fields : mapping
        In the order of the grid's axes, slowest first.
    sizing : int
        How many of the leading fields `cost` reads.
    linked : tuple of tuple of str
        Groups of fields. A set is possible if each group is, with the rest at their defaults.
    outcomes : mapping
        The type of each column that `run` gives.
    estimates : tuple of str
        The outcomes that a summary describes.
    replicates : int or None
        The default; None if nothing is random.
    check : callable
        Raises ValueError if a set is impossible.
    cost : callable
        Of a set.
    run : callable
        Takes a set, the seed and a block of replicates, and gives the outcomes.
    truth : callable
        Takes a set and its outcomes, and gives what the estimates aim at.
    trusted : callable
        Takes the outcomes, and puts NaN for any estimate that a summary should count as a failure.
    """

    revision: int
    fields: Mapping[str, Field]
    sizing: int
    linked: tuple[tuple[str, ...], ...]
    outcomes: Mapping[str, pa.DataType]
    estimates: tuple[str, ...]
    replicates: int | None
    check: Callable[[Values], object]
    cost: Callable[[Values], Cost]
    run: Callable[[Values, int, range], Columns]
    truth: Callable[[Values, Columns], Any]
    trusted: Callable[[Columns], Columns] = dict

    @property
    def defaults(self) -> dict[str, Any]:
        """The set in which nothing is changed."""
        return {name: field.default for name, field in self.fields.items()}

    def fault(self, values: Values) -> str:
        """Say why a set is impossible; empty if it is not."""
        try:
            self.check(values)
        except ValueError as error:
            return str(error)
        return ""


def block_seed(seed: int, values: Values, block: int) -> int:
    """Give a seed to a block of a model that cannot start at a given replicate.

    It depends on the set's values and not on its place in the grid. The blocks of one set count
    upwards, since hashed 32-bit seeds would collide in a long run and repeat its rows.

    Parameters
    ----------
    seed : int
        The sweep's seed.
    values : mapping
        The set's values.
    block : int
        The block's place in its set.

    Returns
    -------
    int
        A seed that differs between the blocks of a set.
    """
    digest = hashlib.sha256(json.dumps([seed, values], sort_keys=True).encode()).digest()
    return (int.from_bytes(digest[:4], "big") + block) % (MAX_SEED + 1)
