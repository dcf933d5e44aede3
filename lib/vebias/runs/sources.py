"""Where the book's sources are, and how a page becomes a notebook."""

import re
from pathlib import Path

import jupytext
from nbformat import NotebookNode

__all__ = ["book_root", "executable_pages", "notebook_from", "without_reproduction"]

_PACKAGE = Path(__file__).parents[1]
_REPRODUCTION = re.compile(r"^% reproduction: start\n.*?^% reproduction: end$\n?", re.S | re.M)


def book_root() -> Path:
    """Find the folder that holds ``_config.yml``, ``_toc.yml`` and ``book``.

    Returns
    -------
    Path
        The copy inside an installed package, or else the checkout.
    """
    packaged = _PACKAGE / "_book"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1]


def executable_pages() -> dict[str, Path]:
    """List the pages that have code cells.

    Returns
    -------
    dict
        The source of each, by its stem.
    """
    pages = sorted((book_root() / "book").rglob("*.md"))
    return {page.stem: page for page in pages if "\nkernelspec:" in page.read_text("utf-8")}


def without_reproduction(text: str) -> str:
    """Cut the sections that keep a paper's own settings.

    Parameters
    ----------
    text : str
        A page, which marks each with the comments ``% reproduction: start`` and ``end``.

    Returns
    -------
    str
        The rest of the page.
    """
    return _REPRODUCTION.sub("", text)


def notebook_from(text: str) -> NotebookNode:
    """Read a MyST page as a notebook.

    Parameters
    ----------
    text : str
        The page.

    Returns
    -------
    NotebookNode
        Not yet executed. Cell identifiers are positions, so that snapshots change only with cause.
    """
    notebook: NotebookNode = jupytext.reads(text, fmt="md:myst")
    notebook.metadata.pop("jupytext", None)
    notebook.metadata.kernelspec.setdefault("language", "python")
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
    return notebook
