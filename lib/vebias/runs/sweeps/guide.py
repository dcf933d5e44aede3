"""The figure, tables and quoted numbers of the guide's page on sweeps."""

from functools import cache

import pandas as pd
from matplotlib.ticker import PercentFormatter

from vebias.pages import MARKERS, Chart, Table, new_figure
from vebias.rollout.grid import PAPER_LEVELS
from vebias.runs.sweeps.forecast import Forecast, dry_run

ASSUMED_RATE = 15_000  # simulations a second on each core

_DESIGNS = {
    "cox_observed_mean": "Cox",
    "tnd_first_mean": "TND, one test",
    "tnd_multiple_mean": "TND, all tests",
}


def worked_sweep(rows: pd.DataFrame) -> tuple[Chart, Table]:
    """Plot three designs against the testing ratio.

    Parameters
    ----------
    rows : DataFrame
        A summarised rollout sweep over two values of ``days``, and ``testing_ratio``.

    Returns
    -------
    Chart, Table
        The figure and its values.
    """
    figure, panels = new_figure(1, 2, sharey=True, height=4.2)
    for panel, (days, sets) in zip(panels, rows.groupby("days"), strict=True):
        for (column, label), marker in zip(_DESIGNS.items(), MARKERS, strict=False):
            panel.plot(sets["testing_ratio"], sets[column], marker=marker, label=label)
        panel.plot(sets["testing_ratio"], sets["truth"], "k--", linewidth=1, label="True mean VE")
        panel.set(title=f"{days} days", xlabel="Testing ratio")
    panels[0].set_ylabel("Mean estimated VE")
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    chart = Chart(
        figure,
        name="worked-sweep",
        caption="A Cox model and two test-negative designs (TNDs), from observed cases. The "
        "testing ratio is a vaccine refuser's daily chance of a test, relative to an accepter's.",
        alt="Mean estimated VE against the testing ratio for three designs, over 20 and 60 days. "
        "The table below gives the values.",
    )
    headings = {"days": "Days", "testing_ratio": "Testing ratio", **_DESIGNS}
    return chart, Table(
        rows[list(headings)].rename(columns=headings),
        name="worked-sweep",
        caption="The values in the figure.",
        formats=dict.fromkeys(_DESIGNS.values(), ".0%"),
        folded=True,
    )


@cache
def _papers_grid() -> Forecast:
    return dry_run({"model": "rollout", "replicates": 1000, "summary": True, "grid": PAPER_LEVELS})


def projection() -> Table:
    """Project the time for a thousand replicates of the rollout paper's grid.

    Returns
    -------
    Table
        A row for each number of cores.
    """
    times = pd.DataFrame({"Cores": [2, 8, 64]})
    times["Projected hours"] = _papers_grid().simulations / ASSUMED_RATE / times["Cores"] / 3600
    return Table(
        times,
        name="projection",
        caption="A projection, not a measurement: this sweep has not been run.",
        formats={"Projected hours": ".2g"},
    )


def quoted() -> dict[str, str]:
    """Format the numbers that the projection's prose quotes.

    Returns
    -------
    dict
        Text by name.
    """
    grid = _papers_grid()
    return {
        "paper_sets": f"{grid.sets:,}",
        "paper_skipped": f"{grid.skipped:,}",
        "paper_simulations": f"{grid.simulations:,}",
        "assumed_rate": f"{ASSUMED_RATE:,}",
    }
