"""Memari (2021): the precision of a trial's efficacy when the disease is rare."""

from vebias.papers.paper import Paper

PAPER = Paper(
    name="trials",
    chapter=1,
    citation="Memari 2021",
    peer_reviewed=False,
    question="How precise is a trial's efficacy when the disease is rare?",
)
