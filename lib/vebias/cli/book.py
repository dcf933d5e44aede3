"""The commands that build the book and rerun its chapters."""

import json
import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

if TYPE_CHECKING:
    from vebias.runs.build import Output

__all__ = ["CommandWithPairs", "build", "chapters", "rerun"]


class CommandWithPairs(TyperCommand):
    """A command that takes ``-p KEY VALUE`` repeatedly, which typer cannot declare."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Join each pair as ``KEY=VALUE``, then parse as usual."""
        joined, words = [], iter(args)
        for word in words:
            joined.append(word)
            if word in ("-p", "--parameter") and (key := next(words, None)) is not None:
                value = None if "=" in key else next(words, None)
                if "=" not in key and value in (None, "-p", "-o", "-f"):
                    raise ValueError(f"-p {key} needs a value: write -p KEY VALUE")
                joined.append(key if value is None else f"{key}={value}")
        return super().parse_args(ctx, joined)


def _announce(output: "Output") -> None:
    for path in output.kept:
        print(f"A file that you had edited is kept as {path}")
    print(f"Open {output.page.resolve().as_uri()}")


def _print_entry(heading: str, text: str) -> None:
    width = min(100, shutil.get_terminal_size().columns)
    print(heading)
    print(textwrap.fill(text, width, initial_indent="    ", subsequent_indent="    "))


def build(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="A new or empty folder, or an earlier book."
        ),
    ] = Path("_build/html"),
) -> None:
    """Execute every chapter and write the HTML book.

    This takes a few minutes, since nothing is stored. The book needs no network.
    """
    from vebias.runs.build import build_book

    _announce(build_book(output))


def chapters(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A chapter.")] = None,
) -> None:
    """List the chapters, or one chapter's parameters.

    Each parameter is shown with its default in a rerun, and its meaning.
    """
    from vebias.runs.chapters import all_chapters, find_chapter

    if name is None:
        for chapter in all_chapters():
            _print_entry(chapter.name, chapter.question)
        return
    chapter = find_chapter(name)
    for key, default in chapter.complete({}).items():
        _print_entry(f"{key}: {json.dumps(default)}", chapter.fields[key].metadata["meaning"])


def rerun(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A chapter; see `vebias chapters`.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="A new or empty folder, or an earlier rerun."
        ),
    ],
    pairs: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            "-p",
            metavar="KEY VALUE",
            help="Set a parameter; see `vebias chapters NAME`. Overrides the file.",
        ),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "--file", "-f", metavar="FILE", help="YAML or JSON parameters, or an earlier run.json."
        ),
    ] = None,
) -> None:
    """Rerun a chapter with your own numbers.

    Writes index.html, NAME.ipynb, tables/*.csv, figures/*.png and run.json. For example:

    vebias rerun trials -p cases_vaccine 3 -p level 0.9 -o out
    """
    given: dict[str, str] = {}
    for key, _, value in (pair.partition("=") for pair in pairs or []):
        if given.setdefault(key, value) != value:
            raise ValueError(f"{key} is given twice, as {given[key]!r} and {value!r}")
    if files and len(files) > 1:
        raise ValueError(f"-f takes one file; got {len(files)}")

    from vebias.runs.rerun import rerun as rerun_chapter

    _announce(rerun_chapter(name, output, given, file=files[0] if files else None))
