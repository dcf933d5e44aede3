"""Estimates from your own table of counts, read from a DataFrame or from the file that you have."""

from vebias.study.counts import example, read_counts
from vebias.study.designs import DESIGNS, METHODS
from vebias.study.estimates import estimate

__all__ = ["DESIGNS", "METHODS", "estimate", "example", "read_counts"]
