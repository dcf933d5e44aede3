"""YAML and JSON, parsed so that no value changes its meaning unseen."""

import json
import re
from itertools import pairwise
from typing import Any

import yaml

__all__ = ["AmbiguousError", "WrittenFloat", "parse"]

_MAX_DEPTH = 20
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
_FLOAT = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+|(\.[0-9]+)?[eE][-+]?[0-9]+)")
_UNEVEN_COMMAS = re.compile(r"\d,[\d.]+,\s+\d|,\s+[\d.]+,\d")
_ODD_SPACE = "\t\u00a0\u2002-\u200a\u202f\u3000"
# A comment, a quoted value, or odd spaces that are not inside a word or number.
_TYPED = re.compile(
    rf"""(?P<comment>(?<!\S)\#.*)
    |(?<![^\s:,\[{{])(?:
        (?P<path>"[A-Za-z]:\\(?!\\)[^"\n]*")
        |(?P<straight>"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*')
        |(?:[“”„](?P<double>[^“”\n]*)[“”]|[\u2018’](?P<single>[^\u2018\n]*?)’)
            (?=[^\S\n]*(?:[:,\]}}\#]|$))
    )
    |(?P<space>(?<!\w)[{_ODD_SPACE}]|[{_ODD_SPACE}](?!\w))""",
    re.VERBOSE | re.MULTILINE,
)


class AmbiguousError(ValueError):
    """A value that has two readings."""


class WrittenFloat(float):
    """A number that remembers its spelling: 1.10 may be a label, and 2.000 two thousand."""

    text: str

    def __new__(cls, text: str) -> "WrittenFloat":
        """Read `text` with a decimal point."""
        number = super().__new__(cls, text)
        number.text = str(text)
        return number


def _retyped(match: re.Match[str]) -> str:
    if match["space"]:
        return " "
    if match["comment"] or match["straight"]:
        return match[0]
    return "'" + match[0][1:-1].replace("'", "''") + "'"


def _tidied(text: str) -> str:
    """Undo what editors, word processors and pasting do to YAML."""
    text = re.sub(r"(?m)^[ \t]*(//[ \t]|```).*", "", text.replace("\u200b", ""))
    tab = min(map(len, re.findall(r"(?m)^ +(?=[^\s#])", text)), default=4)
    text = re.sub(r"(?m)^[^\S\n]+", lambda indent: indent[0].expandtabs(tab), text)
    return _TYPED.sub(_retyped, text)


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(result := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return result


def _line(place: Any) -> str:
    return f"line {place.start_mark.line + 1}"


def _check_events(text: str) -> None:
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _MAX_DEPTH:
            raise ValueError(f"{_line(event)}: values are nested more than {_MAX_DEPTH} deep")
        if isinstance(event, yaml.AliasEvent) or getattr(event, "anchor", None):
            raise ValueError(
                f"{_line(event)}: anchors and aliases (& and *) are not read; "
                "write the value out, or put text in quotes"
            )
        if getattr(event, "tag", None):
            raise ValueError(f"{_line(event)}: tags (!) are not read; put text in quotes")


def _check_commas(node: yaml.Node, items: list[yaml.Node]) -> None:
    """Refuse [1,000, 2,000] and {risk: 0,95}, where YAML would split a number at its comma."""
    neighbours = list(pairwise(items))
    tight = [pair for pair in neighbours if pair[1].start_mark.index == pair[0].end_mark.index + 1]
    for left, right in tight:
        if not all(isinstance(item, yaml.ScalarNode) and not item.style for item in (left, right)):
            continue
        if left.value[-1:].isdigit() and right.value[:1].isdigit():
            uneven = len(tight) < len(neighbours) or isinstance(node, yaml.MappingNode)
            if uneven or re.match(r"0\d", right.value):
                raise AmbiguousError(
                    f"{_line(left)}: the comma in {left.value},{right.value} could be inside a "
                    "number or between two; write numbers as 1000 or 0.5, with a space after "
                    "each comma between them"
                )


def _scalar(node: yaml.ScalarNode) -> object:
    text = node.value
    if node.style:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    return WrittenFloat(text) if _FLOAT.fullmatch(text) else _WORDS.get(text, text)


def _value(node: yaml.Node) -> object:
    if isinstance(node, yaml.ScalarNode):
        return _scalar(node)
    if isinstance(node, yaml.SequenceNode):
        _check_commas(node, node.value)
        return [_value(item) for item in node.value]
    _check_commas(node, [item for pair in node.value for item in pair])
    result: dict[str, object] = {}
    for key, item in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise ValueError(f"{_line(key)}: a key must be a name")
        if key.value in result:
            raise ValueError(f"{_line(key)}: {key.value!r} is given twice")
        result[key.value] = _value(item)
    return result


def parse(text: str, *, mapping: bool = False) -> object:
    """Parse JSON or YAML, leaving as text whatever is not plainly a number, true, false or null.

    Parameters
    ----------
    text : str
        The document.
    mapping : bool
        Whether to refuse anything but a mapping.

    Returns
    -------
    object
        Its value. Errors begin with the line.
    """
    try:
        value = json.loads(text, parse_float=WrittenFloat, object_pairs_hook=_unique)
        if (isinstance(value, dict) or not mapping) and not _UNEVEN_COMMAS.search(text):
            return value
    except (ValueError, RecursionError):
        pass  # the YAML parser reads looser JSON, and knows the line of each fault
    text = _tidied(text)
    hint = "write one 'name: value' on each line, with a space after the colon"
    try:
        _check_events(text)
        node = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "simple key" in str(error.context) else error.problem_mark
        line = mark.line + 1 if mark else 1
        raise ValueError(f"line {line}: {error.problem}; {hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ValueError(f"line {line}: there is a control character") from None
    if mapping and not isinstance(node, yaml.MappingNode):
        raise ValueError(f"{_line(node) if node else 'line 1'}: no settings were found; {hint}")
    return _value(node) if node else None
