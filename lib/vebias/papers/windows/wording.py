"""The words and number formats that this chapter's tables share."""

import math
from collections.abc import Iterable

from vebias.papers import printed_values

CASE_RULES = {
    "miscategorise": "Moved",
    "exclude": "Dropped",
    "exclude-both": "Dropped in both arms",
}


def text_value(name: str) -> str:
    """Give a number as the paper's text prints it."""
    return {row["name"]: row["value"] for row in printed_values("windows", "text")}[name]


def percent(fraction: float, decimals: int = 1) -> str:
    """Show a fraction as a percentage, the same on every machine even at a tie."""
    return "undefined" if math.isnan(fraction) else f"{round(100 * fraction, 9):z,.{decimals}f}%"


def points(fraction: float) -> str:
    """Show a difference between two fractions."""
    return f"{percent(fraction).removesuffix('%')} points"


def span(fractions: Iterable[float], decimals: int = 1) -> str:
    """Show the least and the greatest of some fractions, or their one value."""
    defined = [fraction for fraction in fractions if not math.isnan(fraction)]
    ends = (percent(min(defined), decimals), percent(max(defined), decimals))
    return " to ".join(dict.fromkeys(ends))


def count(number: float, noun: str) -> str:
    """Show a count with its noun, such as "1 week" or "2 weeks"."""
    return f"{number:,.12g} {noun}{'' if number == 1 else 's'}"
