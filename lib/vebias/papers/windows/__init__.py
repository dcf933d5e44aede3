"""Neil, Fenton and McLachlan (2024), on how cases soon after a dose are counted."""

from vebias.papers.paper import Paper

PAPER = Paper(
    name="windows",
    chapter=5,
    citation="Neil, Fenton and McLachlan 2024",
    peer_reviewed=False,
    question="What does the way early cases are counted do to reported VE?",
)
