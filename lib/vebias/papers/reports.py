"""The ledger as tables, for its own page and for each chapter."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from vebias.core.wording import counted
from vebias.ledger import Claim, Verdict
from vebias.pages import Note, Table
from vebias.papers.paper import all_papers, find_paper

__all__ = [
    "claims_table",
    "counts_table",
    "detail",
    "discrepancies",
    "printed_in",
    "verdict_sentence",
]

_LISTED_UNFOLDED = 4


def printed_in(name: str, *places: str) -> list[Claim]:
    """Pick the ledger's rows for some places in a paper.

    Parameters
    ----------
    name : str
        The paper.
    *places : str
        Such as "Table 1".

    Returns
    -------
    list of Claim
        In the ledger's order.
    """
    return [claim for claim in find_paper(name).claims() if claim.where in places]


def verdict_sentence(name: str) -> str:
    """Count a paper's verdicts in words.

    Parameters
    ----------
    name : str
        The paper.

    Returns
    -------
    str
        Such as "140 ledger rows: 130 exact, 6 differ and 4 unavailable".
    """
    counts = Counter(claim.verdict for claim in find_paper(name).claims())
    parts = [
        f"{counts[verdict]:,} "
        + ("differ" if verdict is Verdict.DIFFERS and counts[verdict] > 1 else verdict)
        for verdict in Verdict
        if counts[verdict]
    ]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"{counts.total():,} ledger rows: {listed}"


def counts_table() -> Table:
    """Count the verdicts of every paper.

    Returns
    -------
    Table
        A row a paper, and the total.
    """
    rows = []
    for paper in all_papers():
        counts = Counter(claim.verdict for claim in paper.claims())
        by_verdict = {verdict.value.capitalize(): counts[verdict] for verdict in Verdict}
        rows.append({"Paper": paper.citation, "Rows": counts.total(), **by_verdict})
    totals = pd.DataFrame(rows).sum(numeric_only=True).to_dict()
    frame = pd.DataFrame([*rows, {"Paper": "All", **totals}])
    return Table(frame, name="ledger-counts", caption="Ledger rows by paper and verdict.")


def claims_table(
    claims: Sequence[Claim], *, name: str, caption: str, folded: bool = False
) -> Table:
    """Set printed and computed values side by side.

    Parameters
    ----------
    claims : sequence of Claim
        The rows.
    name, caption, folded
        As for `Table`.

    Returns
    -------
    Table
        A row a claim.
    """
    frame = pd.DataFrame(
        [(c.item, c.published_text, c.computed_text, c.verdict.value, c.rule) for c in claims],
        columns=["Item", "Published", "Computed", "Verdict", "Rule"],
    )
    return Table(frame, name=name, caption=caption, folded=folded)


def _by_cause(claims: Sequence[Claim], verdict: Verdict) -> dict[str, list[Claim]]:
    groups = defaultdict(list)
    for claim in claims:
        if claim.verdict is verdict:
            groups[claim.cause].append(claim)
    return groups


def discrepancies(name: str) -> list[Note | Table]:
    """Give each cause of a disagreement once, with the rows it explains.

    Parameters
    ----------
    name : str
        The paper.

    Returns
    -------
    list
        For each cause, a note and a table.
    """
    blocks: list[Note | Table] = []
    groups = _by_cause(find_paper(name).claims(), Verdict.DIFFERS)
    for number, (cause, claims) in enumerate(groups.items(), start=1):
        places = list(dict.fromkeys(claim.where for claim in claims))
        where = "; ".join(places[:3]) + (" and elsewhere" if len(places) > 3 else "")
        blocks.append(Note(f"{number}. {where}. {cause}"))
        table = claims_table(
            claims,
            name=f"{name}-discrepancy-{number}",
            caption=f"{counted(len(claims), 'row')} with this cause.",
            folded=len(claims) > _LISTED_UNFOLDED,
        )
        blocks.append(replace(table, frame=table.frame.drop(columns=["Verdict", "Rule"])))
    return blocks or [Note("No row differs.")]


def detail(name: str) -> list[Table]:
    """List all of a paper's rows, folded.

    Parameters
    ----------
    name : str
        The paper.

    Returns
    -------
    list of Table
        One for each verdict that occurs.
    """
    claims = find_paper(name).claims()
    tables = []
    for verdict in Verdict:
        if rows := [claim for claim in claims if claim.verdict is verdict]:
            caption = f"{verdict.value.capitalize()}: {counted(len(rows), 'row')}."
            table = claims_table(rows, name=f"{name}-{verdict}", caption=caption, folded=True)
            if verdict is Verdict.UNAVAILABLE:
                frame = table.frame.drop(columns=["Published", "Rule"])
                table = replace(table, frame=frame.assign(Reason=[row.cause for row in rows]))
            tables.append(table)
    return tables
