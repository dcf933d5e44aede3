"""Argument checks whose errors name the value and what is allowed."""

import math
import reprlib
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real

__all__ = ["choice", "level", "number", "probability", "seed", "suggestion", "whole"]

MAX_SEED = 2**32 - 1


def _shown(value: object) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(int(value)) if abs(int(value)) < 10**30 else "a number of over 30 digits"
    return repr(float(value)) if isinstance(value, float) else reprlib.repr(value)


def _as_float(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
    open_high: bool = False,
) -> float:
    """Require a finite number within a range.

    Parameters
    ----------
    name : str
        What the error calls the value.
    value : object
        The value to check.
    low, high : float
        The limits.
    open_low, open_high : bool
        Whether that limit is itself refused.

    Returns
    -------
    float
        The value.
    """
    result = _as_float(value)
    above = result > low if open_low else result >= low
    below = result < high if open_high else result <= high
    if math.isfinite(result) and above and below:
        return result
    limits = []
    if low > -math.inf:
        limits.append(f"{'above' if open_low else 'at least'} {low:,.15g}")
    if high < math.inf:
        limits.append(f"{'below' if open_high else 'at most'} {high:,.15g}")
    allowed = "a number " + " and ".join(limits) if limits else "a finite number"
    raise ValueError(f"{name} must be {allowed}; got {_shown(value)}")


def probability(
    name: str, value: object, *, open_low: bool = False, open_high: bool = False
) -> float:
    """Require a fraction from 0 to 1, and point out a percentage given by mistake.

    Parameters
    ----------
    name : str
        What the error calls the value.
    value : object
        The value to check.
    open_low, open_high : bool
        Whether 0, or 1, is refused.

    Returns
    -------
    float
        The value.
    """
    try:
        return number(name, value, 0, 1, open_low=open_low, open_high=open_high)
    except ValueError as error:
        given = _as_float(value)
        if 2 <= given < 100 or (given == 100 and not open_high):
            raise ValueError(f"{error} (for {given:g}%, write {given / 100:g})") from None
        raise


def level(value: object) -> float:
    """Require a confidence level strictly between 0 and 1.

    Parameters
    ----------
    value : object
        The value to check.

    Returns
    -------
    float
        The level.
    """
    return probability("level", value, open_low=True, open_high=True)


def whole(name: str, value: object, low: int = 0, high: int = 10**12) -> int:
    """Require a whole number within a range; 3.0 counts as whole.

    Parameters
    ----------
    name : str
        What the error calls the value.
    value : object
        The value to check.
    low, high : int
        The limits, both allowed.

    Returns
    -------
    int
        The value.
    """
    given = _as_float(value)
    if given.is_integer():
        result = int(value) if isinstance(value, Integral) else int(given)
        if low <= result <= high:
            return result
    raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}; got {_shown(value)}")


def seed(value: object) -> int:
    """Require a seed from 0 to 2**32 - 1.

    Parameters
    ----------
    value : object
        The value to check.

    Returns
    -------
    int
        The seed.
    """
    return whole("seed", value, 0, MAX_SEED)


def suggestion(word: object, options: Collection[str]) -> str:
    """Name the option nearest to a misspelt word.

    Parameters
    ----------
    word : object
        What the user wrote.
    options : collection of str
        What is allowed.

    Returns
    -------
    str
        ``" (did you mean 'x'?)"``, or an empty string when nothing is near.
    """
    by_lower_case = {option.lower(): option for option in options}
    nearest = get_close_matches(str(word)[:100].lower(), by_lower_case, n=1, cutoff=0.5)
    return f" (did you mean {by_lower_case[nearest[0]]!r}?)" if nearest else ""


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Require one of a few words.

    Parameters
    ----------
    name : str
        What the error calls the value.
    value : object
        The value to check.
    options : collection of str
        What is allowed.

    Returns
    -------
    str
        The value.
    """
    if isinstance(value, str) and value in options:
        return value
    raise ValueError(
        f"{name} must be one of {', '.join(options)}; "
        f"got {_shown(value)}{suggestion(value, options)}"
    )
