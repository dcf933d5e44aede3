"""What a page of the book is made of: tables, charts, notes, quoted numbers and parameters."""

from vebias.pages.blocks import Note, Table, quote, show
from vebias.pages.charts import COLOURS, LINE_STYLES, MARKERS, Chart, new_figure, plain

__all__ = [
    "COLOURS",
    "LINE_STYLES",
    "MARKERS",
    "Chart",
    "Note",
    "Table",
    "new_figure",
    "plain",
    "quote",
    "show",
]
