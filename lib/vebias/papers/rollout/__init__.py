"""Suah et al. (2022): study designs under a gradual rollout and uneven testing."""

from vebias.papers.paper import Paper

PAPER = Paper(
    name="rollout",
    chapter=4,
    citation="Suah, Bar-Zeev and Deloria Knoll 2022",
    peer_reviewed=False,
    question="Which study design survives a gradual rollout and uneven testing?",
)
