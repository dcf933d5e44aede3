"""The command that estimates VE from a table of counts."""

import io
import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

import typer

__all__ = ["estimate"]


def _check_new(path: Path) -> None:
    if path.exists() or path.is_symlink():
        raise ValueError(f"{path} already exists, and is never overwritten; give a new name")
    if not path.parent.is_dir():
        raise ValueError(f"{path} cannot be written: there is no folder {path.parent}")
    if path.suffix.lower() in (".xlsx", ".xls", ".json", ".tsv", ".parquet"):
        raise ValueError(f"-o writes CSV, so the name should end in .csv; got {path.name}")


def _write_new(path: Path, text: str) -> None:
    try:
        file = path.open("x", encoding="utf-8", newline="")
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}") from None
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise
    print(f"Wrote {path}", file=sys.stderr)


def _print(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not fit the code page
    print(text)


def estimate(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table of counts.", readable=False),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "-m",
            metavar="NAME",
            help="An interval, or 'all'; may be repeated. The first of each list is the default. "
            "Risks: koopman, miettinen-nurminen, katz, exact. Rates: exact, beta-binomial. "
            "Odds: exact, mid-p, cornfield, woolf.",
        ),
    ] = None,
    level: Annotated[str, typer.Option(metavar="FRACTION", help="The two-sided level.")] = "0.95",
    pool: Annotated[
        bool, typer.Option("--pool", help="Add the Mantel-Haenszel estimate and homogeneity test.")
    ] = False,
    sensitivity: Annotated[
        str, typer.Option(metavar="FRACTION", help="Add estimates corrected for this sensitivity.")
    ] = "1",
    specificity: Annotated[
        str, typer.Option(metavar="FRACTION", help="Add estimates corrected for this specificity.")
    ] = "1",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in fractions.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="CSV", help="Write a new CSV file, in fractions."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="The decimal mark, if it is in doubt.")
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The worksheet, if several hold a table.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="A code page, such as cp1250.")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Print an example table instead, or save it with -o.")
    ] = False,
) -> None:
    """Estimate VE, with intervals, from a table of counts.

    The table has a row a study or stratum, and the columns label, design, cases_vaccinated,
    total_vaccinated, cases_unvaccinated and total_unvaccinated. A design is trial or cohort (totals
    are people), person-time, or test-negative or case-control (totals are cases plus controls; or
    give controls_vaccinated and controls_unvaccinated).
    """
    if example == (file is not None) or (example and as_json):
        raise ValueError("give a FILE of counts, or else --example for a table to start from")
    if output is not None:
        _check_new(output)
    if file is None:
        text = (files("vebias") / "study" / "example.csv").read_text("utf-8")
        return _write_new(output, text) if output else _print(text.rstrip())

    from vebias.files.export import csv_text
    from vebias.files.settings import coerce
    from vebias.study import counts, estimates
    from vebias.study import output as layout

    typed = {"level": level, "sensitivity": sensitivity, "specificity": specificity}
    numbers: dict[str, Any] = {name: coerce(name, text, float) for name, text in typed.items()}
    frame, notices = counts.load(file, decimal=decimal, sheet=sheet, encoding=encoding)
    for notice in notices:
        print(f"vebias: note: {notice}", file=sys.stderr)
    methods = [name.strip() for text in method or [] for name in text.split(",")]
    results = estimates.estimate_checked(frame, method=methods, pool=pool, **numbers)
    if output is not None:
        _write_new(output, csv_text(results))
    if as_json:
        _print(layout.as_json(results))
    elif output is None:
        _print(layout.as_text(results))
