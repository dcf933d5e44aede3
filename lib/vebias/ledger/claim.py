"""One row of the ledger."""

import math
from dataclasses import dataclass
from enum import StrEnum

__all__ = ["Claim", "Verdict"]


class Verdict(StrEnum):
    """How a published value compares with ours."""

    EXACT = "exact"
    CONSISTENT = "consistent"
    DIFFERS = "differs"
    UNAVAILABLE = "unavailable"


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A published value beside ours. Make one with a rule from `vebias.ledger.rules`.

    Attributes
    ----------
    where : str
        The table, figure or section that prints it.
    what : str
        The cell or statement; unique within `where`.
    published : float, str or None
        The paper's number or statement; None if its text does not give one.
    computed : float or str
        Ours, in the paper's units.
    published_text, computed_text : str
        The two as they are displayed.
    rule : str
        The comparison, in words.
    verdict : Verdict
        What the rule found.
    cause : str
        Why the two differ, or why the published value is unavailable.
    """

    where: str
    what: str
    published: float | str | None
    computed: float | str
    published_text: str
    computed_text: str
    rule: str
    verdict: Verdict
    cause: str = ""

    @property
    def item(self) -> str:
        """The row's name, unique within its paper."""
        return f"{self.where}: {self.what}"

    def as_json(self) -> dict[str, float | str | None]:
        """Give the row as JSON values.

        Returns
        -------
        dict
            A computed value that is undefined or infinite becomes text.
        """
        finite = isinstance(self.computed, str) or math.isfinite(self.computed)
        return {
            "item": self.item,
            "published": self.published,
            "computed": self.computed if finite else self.computed_text,
            "verdict": self.verdict.value,
            "rule": self.rule,
            "cause": self.cause,
        }
