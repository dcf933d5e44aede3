"""``run.json``, the record from which a rerun can be repeated, and plain parameter files."""

import json
import platform
import warnings
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vebias import __version__
from vebias.files.publish import digest
from vebias.files.settings import coerce, read_settings
from vebias.runs.chapters import Chapter

__all__ = ["FORMAT_VERSION", "read_parameters", "record_text"]

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "matplotlib", "papermill", "jupyter-book")


def _input_digests(chapter: Chapter, parameters: Mapping[str, Any]) -> dict[str, str]:
    paths = chapter.input_files(parameters)
    return {name: digest(path) for name, path in paths.items() if path.is_file()}


def record_text(chapter: Chapter, parameters: Mapping[str, Any]) -> str:
    """Describe a run.

    Parameters
    ----------
    chapter : Chapter
        What is run.
    parameters : mapping
        All its parameters.

    Returns
    -------
    str
        The content of ``run.json``. The seed is null for a chapter that draws nothing.
    """
    record = {
        "format_version": FORMAT_VERSION,
        "chapter": chapter.name,
        "parameters": dict(parameters),
        "seed": parameters.get("seed"),
        "input_sha256": _input_digests(chapter, parameters),
        "versions": {
            "vebias": __version__,
            "python": platform.python_version(),
            **{library: version(library) for library in _LIBRARIES},
        },
    }
    return json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def read_parameters(path: Path, chapter: Chapter) -> dict[str, Any]:
    """Read a parameter file, or the ``run.json`` of an earlier run.

    Parameters
    ----------
    path : Path
        YAML or JSON. A relative path inside it starts from its folder.
    chapter : Chapter
        What the parameters are for.

    Returns
    -------
    dict
        The values it gives, typed.
    """
    content = read_settings(path)
    found = coerce("format_version", content.pop("format_version", FORMAT_VERSION), int)
    if found != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format_version {found}, and this vebias reads {FORMAT_VERSION}; "
            "a later one needs an upgrade of vebias"
        )
    if (name := content.pop("chapter", chapter.name)) != chapter.name:
        raise ValueError(f"{path} is for the chapter {name!r}, not {chapter.name!r}")
    if not isinstance(recorded := content.pop("parameters", None), dict):
        if recorded is not None:
            raise ValueError(f"in {path}, 'parameters' must hold lines of name: value")
        return chapter.typed(content, path.parent)

    digests = content.pop("input_sha256", None)
    content.pop("versions", None)
    seed = content.pop("seed", None)
    if content:
        raise ValueError(f"in {path}, {next(iter(content))!r} belongs under 'parameters'")
    values = chapter.typed(recorded, path.parent)
    if seed is not None:
        outer = chapter.typed({"seed": seed}, path.parent)["seed"]
        if values.setdefault("seed", outer) != outer:
            raise ValueError(f"{path} gives two seeds, {outer} and {values['seed']}; keep one")
    for name, now in _input_digests(chapter, values).items():
        if isinstance(digests, dict) and digests.get(name, now) != now:
            warnings.warn(f"{values[name]} has changed since {path} was written", stacklevel=2)
    return values
