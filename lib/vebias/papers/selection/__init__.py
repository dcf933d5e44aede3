"""Sewell (2023): what can be learned when people choose whether to be tested."""

from vebias.papers.paper import Paper

PAPER = Paper(
    name="selection",
    chapter=3,
    citation="Sewell 2023",
    peer_reviewed=False,
    question="What can be learned when people choose whether to be tested?",
)
