"""How a chapter declares its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

__all__ = ["ChapterParameters", "parameter"]


def parameter(default: Any, meaning: str, *, file: bool = False) -> Any:
    """Declare a field of a chapter's parameters.

    Parameters
    ----------
    default : bool, int, float, str, list, dict or None
        The value in the chapter's ``parameters`` cell.
    meaning : str
        What ``vebias chapters NAME`` says of it.
    file : bool
        Whether it is the path of a user's file, which a rerun makes absolute and fingerprints.

    Returns
    -------
    dataclasses.Field
        The field.
    """
    metadata = {"meaning": meaning, "file": file}
    if isinstance(default, list | dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class ChapterParameters:
    """The base of each chapter's ``Parameters``.

    A subclass annotates its fields with bool, int, float, str, ``list[...]``, ``dict[str, ...]``,
    None or unions of them, and raises `ValueError` from ``__post_init__`` for any value that
    would make its page fail.
    """

    reproduce: bool = parameter(True, "Also run the sections that keep the papers' own settings")

    @classmethod
    def from_cell(cls, namespace: Mapping[str, Any]) -> Self:
        """Collect and check the variables that a page's ``parameters`` cell set.

        Parameters
        ----------
        namespace : mapping
            The page's ``globals()``.

        Returns
        -------
        ChapterParameters
            The checked values.
        """
        return cls(**{item.name: namespace[item.name] for item in fields(cls)})
