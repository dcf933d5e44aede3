"""The one style that every figure shares."""

import base64
import io
from dataclasses import KW_ONLY, dataclass
from html import escape
from typing import Any

import matplotlib as mpl
from cycler import cycler
from IPython.display import display
from matplotlib.figure import Figure

from vebias.pages.blocks import check_name, show_html

__all__ = ["COLOURS", "LINE_STYLES", "MARKERS", "Chart", "new_figure", "plain"]

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINE_STYLES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

_DOTS_PER_INCH = 150
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.8, width: float = 6.4, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure in the book's style, narrow enough to read on a phone.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height, width : float
        In inches.
    **options
        Passed to `Figure.subplots`, such as ``sharex``.

    Returns
    -------
    figure, axes
        As from `pyplot.subplots`, which is not used, so nothing needs closing.
    """
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def plain(text: str) -> str:
    """Keep matplotlib from reading a user's text as maths.

    Parameters
    ----------
    text : str
        A label.

    Returns
    -------
    str
        The label, to be drawn as written.
    """
    return text.replace("$", r"\$")


@dataclass(frozen=True, eq=False)
class Chart:
    """A captioned figure. A rerun also saves it as ``figures/NAME.png``.

    Attributes
    ----------
    figure : Figure
        From `new_figure`.
    name : str
        Unique in its page, such as ``"figure-1"``.
    caption : str
        Plain text, shown below.
    alt : str
        What the figure shows, for a reader who cannot see it.
    """

    figure: Figure
    _: KW_ONLY
    name: str
    caption: str
    alt: str

    def __post_init__(self) -> None:
        check_name(self.name)

    def png(self) -> bytes:
        """Draw the figure, on white so that it reads the same in the dark theme.

        Returns
        -------
        bytes
            A PNG file.
        """
        buffer = io.BytesIO()
        self.figure.savefig(buffer, format="png", dpi=_DOTS_PER_INCH, facecolor="white")
        return buffer.getvalue()

    def _ipython_display_(self) -> None:
        display(
            {"image/png": base64.b64encode(self.png()).decode(), "text/plain": self.alt},
            metadata={"vebias": {"figure": self.name}},
            raw=True,
        )
        alt, caption = escape(self.alt), escape(self.caption)
        show_html(f'<p class="vebias-caption" data-alt="{alt}">{caption}</p>')
