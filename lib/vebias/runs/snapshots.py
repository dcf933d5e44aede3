"""Refresh the executed notebooks that nbval compares against.

Run ``python -m vebias.runs.snapshots [PAGE]...`` in a checkout.
"""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from vebias.core import checks
from vebias.core.memo import SCRATCH_VARIABLE
from vebias.papers.synthesis import page as synthesis
from vebias.runs.execution import execute
from vebias.runs.sources import book_root, executable_pages, notebook_from

__all__ = ["code_of", "snapshot"]

_README_FIGURE = ".github/selection-ratios.png"


def code_of(page: Path) -> NotebookNode:
    """Read a page's code cells; the prose is left out, so that editing it needs no refresh.

    Parameters
    ----------
    page : Path
        The MyST source.

    Returns
    -------
    NotebookNode
        Not yet executed.
    """
    notebook = notebook_from(page.read_text("utf-8"))
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
    return notebook


def snapshot(page: Path) -> NotebookNode:
    """Execute a page and keep only what nbval compares.

    Parameters
    ----------
    page : Path
        The MyST source.

    Returns
    -------
    NotebookNode
        Without images, timings or versions.
    """
    notebook = execute(code_of(page), page.stem)
    notebook.metadata = nbformat.from_dict({"kernelspec": notebook.metadata.kernelspec})
    for cell in notebook.cells:
        cell.metadata = NotebookNode()
        for output in cell.outputs:
            if "data" in output:
                output.data.pop("image/png", None)
                output.metadata = NotebookNode()
    return notebook


def _refresh(names: Sequence[str]) -> None:
    pages, folder = executable_pages(), book_root() / "tests" / "snapshots"
    if not folder.parent.is_dir():
        raise ValueError("snapshots are refreshed in a checkout, not in an installed package")
    folder.mkdir(exist_ok=True)
    for name in [checks.choice("the page", name, pages) for name in names] or pages:
        nbformat.write(snapshot(pages[name]), folder / f"{name}.ipynb")
        print(f"Wrote tests/snapshots/{name}.ipynb")
        if name == "synthesis":
            (book_root() / _README_FIGURE).write_bytes(synthesis.figure().png())
            print(f"Wrote {_README_FIGURE}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="vebias-snapshots-") as scratch:
        os.environ.setdefault(SCRATCH_VARIABLE, scratch)
        _refresh(sys.argv[1:])
