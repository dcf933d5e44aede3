"""The verdicts we expect, kept in a CSV file so that any change is noticed."""

import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from vebias.ledger.claim import Claim, Verdict

__all__ = ["changes", "read_record", "write_record"]


def _verdicts(claims: Sequence[Claim]) -> dict[str, Verdict]:
    repeated = [item for item, times in Counter(c.item for c in claims).items() if times > 1]
    if repeated:
        raise ValueError(f"two claims are both named {repeated[0]!r}")
    return {claim.item: claim.verdict for claim in claims}


def read_record(path: Path) -> dict[str, Verdict]:
    """Read the recorded verdicts.

    Parameters
    ----------
    path : Path
        The record. If there is none yet, no verdict is recorded.

    Returns
    -------
    dict
        Verdict by item.
    """
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {row["item"]: Verdict(row["verdict"]) for row in csv.DictReader(file)}


def write_record(path: Path, claims: Sequence[Claim]) -> None:
    """Record the present verdicts as the expected ones.

    Parameters
    ----------
    path : Path
        The record.
    claims : sequence of Claim
        All of one paper's claims.
    """
    rows = [("item", "verdict"), *_verdicts(claims).items()]
    draft = path.with_suffix(".draft")
    with draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    draft.replace(path)


def changes(claims: Sequence[Claim], recorded: Mapping[str, Verdict]) -> list[str]:
    """List every verdict that is not the recorded one, and every row added or lost.

    Parameters
    ----------
    claims : sequence of Claim
        All of one paper's claims.
    recorded : mapping
        From `read_record`.

    Returns
    -------
    list of str
        A line a change; empty if there is none.
    """
    present = _verdicts(claims)
    found = [
        f"{claim.item}: recorded {recorded.get(claim.item, 'nothing')}, now {claim.verdict} "
        f"(published {claim.published_text or 'nothing'}, computed {claim.computed_text})"
        for claim in claims
        if recorded.get(claim.item) != claim.verdict
    ]
    lost = [item for item in recorded if item not in present]
    return found + [f"{item}: recorded, but no longer computed" for item in lost]
