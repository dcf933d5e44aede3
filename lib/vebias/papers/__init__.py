"""One subpackage a paper: its settings, printed values, tables, figures and claims.

A subpackage is found by the ``PAPER`` in its ``__init__``. Its ``claims.claims()`` returns its
ledger, ``verdicts.csv`` records the expected verdicts, and ``parameters.Parameters`` declares what
a rerun of its chapter accepts.
"""

from vebias.papers.paper import Paper, all_papers, find_paper, printed_text, printed_values

__all__ = ["Paper", "all_papers", "find_paper", "printed_text", "printed_values"]
