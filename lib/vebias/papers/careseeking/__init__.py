"""Shi et al. (2017): bias of test-negative and traditional case-control studies."""

from vebias.papers.paper import Paper

PAPER = Paper(
    name="careseeking",
    chapter=2,
    citation="Shi et al. 2017",
    peer_reviewed=True,
    question="How do frailty and care seeking bias test-negative and case-control studies?",
)
