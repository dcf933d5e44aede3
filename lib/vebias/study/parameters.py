"""What a rerun of the chapter accepts."""

import reprlib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import pandas as pd

from vebias import careseeking, rollout, selection
from vebias.careseeking.grid import make_grid
from vebias.core import checks
from vebias.estimators.misclassification import check_accuracy
from vebias.files.doses import read_doses
from vebias.files.settings import match_keys
from vebias.pages.parameters import ChapterParameters, parameter
from vebias.study import counts, estimates
from vebias.windows.campaign import checked_campaign

__all__ = ["FIRST_ROWS", "MAX_FOCUS", "Parameters"]

FIRST_ROWS = 20
MAX_FOCUS = 40

_DOSES = [60_000.0] * 10
# Any steady risk gives the same ratios, since infection gives no immunity in that model.
_WEEKLY_RISK = 0.001


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"in {name}, {error}") from None


def _names(declared: Any, *, without: str) -> list[str]:
    return [item.name for item in fields(declared) if item.name != without]


def _as_seen(label: str) -> str:
    """Drop the differences that a reader cannot see: kinds of space, and how accents are stored."""
    return " ".join(unicodedata.normalize("NFC", label).split())


@dataclass(frozen=True, kw_only=True)
class Parameters(ChapterParameters):
    """A table of counts, and what each lens assumes about it."""

    data: str | None = parameter(
        None, "A CSV, TSV or xlsx table of counts; if not given, the example", file=True
    )
    decimal: str | None = parameter(None, "The file's decimal mark, if in doubt: point or comma")
    sheet: str | None = parameter(None, "The worksheet, if several hold a table")
    encoding: str | None = parameter(None, "The file's code page, if it is not Unicode")
    focus: list[str] = parameter(
        [], f"Labels of up to {MAX_FOCUS} rows to plot and probe; by default the first {FIRST_ROWS}"
    )
    level: float = parameter(0.95, "The two-sided level of every interval")
    pool: bool = parameter(False, "Add the Mantel-Haenszel estimate; rows must share one design")
    sensitivity: float = parameter(1.0, "Below 1, add estimates corrected for missed cases")
    specificity: float = parameter(1.0, "Below 1, add estimates corrected for false positives")
    care_sources: dict[str, list[float]] = parameter(
        {"A": [0.5, 2.0], "B1": [0.5, 1.0], "B2": [0.5, 1.0], "C": [0.5, 1.0], "D": [0.5, 2.0]},
        "The range of each source of care-seeking bias: A, B1, B2, BS, C or D",
    )
    care_scenario: dict[str, float] = parameter(
        {"uptake_healthy": 0.8, "uptake_frail": 0.4},
        "Fields of careseeking.Scenario that differ from its defaults",
    )
    selection_prior: str | dict[str, dict[str, float]] = parameter(
        "wide-open", "A prior by name, or a mean and weight by parameter, as in selection.as_prior"
    )
    max_selection_ratio: float = parameter(
        2.0, "Also show the posterior if selection moves the odds ratio at most this many-fold"
    )
    rollout_setting: dict[str, float] = parameter(
        {}, "Fields of rollout.Setting that differ from its defaults"
    )
    doses: list[float] = parameter(_DOSES, "First doses in each week, for the counting window")
    doses_file: str | None = parameter(
        None, "A table with a column headed doses, used in place of doses", file=True
    )
    population: float = parameter(1_000_000, "Everyone who could have had those doses")
    weeks: int | None = parameter(None, "Length of the study, if it goes on after the doses end")
    window: int = parameter(2, "Weeks after a dose before cases count as vaccinated")
    seed: int = parameter(0, "For the selection posterior")

    def __post_init__(self) -> None:
        checks.level(self.level)
        check_accuracy(self.sensitivity, self.specificity)
        checks.seed(self.seed)
        checks.number("max_selection_ratio", self.max_selection_ratio, 1, open_low=True)
        with _naming("selection_prior"):
            selection.as_prior(self.selection_prior)
        scenario = self.scenario
        with _naming("care_sources"):
            make_grid(scenario, self.sources, 2, None)
        # Each of these checks what it builds.
        _ = self.setting, self.campaign, self.focused
        if self.pool:
            estimates.check_poolable(self.table.frame)

    @cached_property
    def table(self) -> counts.Counts:
        """The checked counts."""
        if self.data is None:
            return counts.Counts(counts.load(counts.example()).frame, [])
        return counts.load(
            self.data, decimal=self.decimal, sheet=self.sheet, encoding=self.encoding
        )

    @cached_property
    def focused(self) -> pd.DataFrame:
        """The rows that are plotted and probed."""
        frame = self.table.frame
        if not self.focus:
            return frame.head(FIRST_ROWS)
        labels = frame["label"].map(_as_seen)
        known = set(labels.tolist())
        for label in self.focus:
            if _as_seen(label) not in known:
                near = checks.suggestion(label, frame["label"].head(1000).tolist())
                raise ValueError(
                    f"focus names {reprlib.repr(label)}, which is no row's label{near}"
                )
        rows = frame[labels.isin([_as_seen(label) for label in self.focus])]
        if len(rows) > MAX_FOCUS:
            raise ValueError(f"focus may pick at most {MAX_FOCUS} rows; it picks {len(rows):,}")
        return rows

    @cached_property
    def results(self) -> pd.DataFrame:
        """Every row's estimates, with the index of the row."""
        return estimates.estimate_checked(
            self.table.frame,
            level=self.level,
            pool=self.pool,
            sensitivity=self.sensitivity,
            specificity=self.specificity,
        )

    @cached_property
    def scenario(self) -> careseeking.Scenario:
        """The population of the care-seeking lens. The vaccine's effect is the unknown."""
        with _naming("care_scenario"):
            given = match_keys(
                self.care_scenario, _names(careseeking.Scenario, without="vaccine_rr_flu")
            )
            return careseeking.Scenario(vaccine_rr_flu=0, **given)

    @cached_property
    def sources(self) -> dict[str, tuple[float, float]]:
        """The range of each source; one number fixes it."""
        ranges = match_keys(self.care_sources, careseeking.SOURCES)
        if not ranges or any(len(ends) not in (1, 2) for ends in ranges.values()):
            raise ValueError("give at least one source, each with a range: {A: [0.8, 1.25]}")
        return {name: (ends[0], ends[-1]) for name, ends in ranges.items()}

    @cached_property
    def setting(self) -> rollout.Setting:
        """The rollout. Its size plays no part in an expected value, so one person will do."""
        with _naming("rollout_setting"):
            given: dict[str, Any] = match_keys(
                self.rollout_setting, _names(rollout.Setting, without="n")
            )
            return rollout.Setting(n=1, **given)

    @cached_property
    def campaign(self) -> dict[str, Any]:
        """The arguments of `vebias.windows.simulate` for a placebo, with any file read."""
        if self.doses_file is not None and list(self.doses) != _DOSES:
            raise ValueError("give either doses or doses_file, not both")
        campaign: dict[str, Any] = {
            "doses": self.doses if self.doses_file is None else read_doses(self.doses_file),
            "population": self.population,
            "weeks": self.weeks,
            "window": self.window,
            "risk_unvaccinated": _WEEKLY_RISK,
            "risk_in_window": _WEEKLY_RISK,
            "risk_after_window": _WEEKLY_RISK,
        }
        checked_campaign(**campaign)
        return campaign
