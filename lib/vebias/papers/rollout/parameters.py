"""What a rerun of the rollout chapter accepts."""

from dataclasses import dataclass, replace
from typing import Any

from vebias.core import checks
from vebias.pages.parameters import ChapterParameters, parameter
from vebias.papers.rollout.settings import MEANINGS, SCENARIOS
from vebias.papers.rollout.workbook import read_figure_2
from vebias.rollout import Setting
from vebias.rollout.setting import FIELDS

MAX_REPLICATES = 10**6
# Each is a minute or two of one core.
_MAX_TOTALS = {"n": 10**9, "days": 10**8}


def _override(name: str) -> Any:
    return parameter(None, f"{MEANINGS[name]}; if not given, the scenario's")


@dataclass(frozen=True, kw_only=True)
class Parameters(ChapterParameters):
    """One of the paper's scenarios, with a reader's changes to it."""

    scenario: str = parameter("C", f"The row of Table 3 to start from: {', '.join(SCENARIOS)}")
    n: int | None = _override("n")
    days: int | None = _override("days")
    vax_willing: float | None = _override("vax_willing")
    daily_uptake: float | None = _override("daily_uptake")
    test_willing: float | None = _override("test_willing")
    daily_testing: float | None = _override("daily_testing")
    testing_ratio: float | None = _override("testing_ratio")
    attack_rate: float | None = _override("attack_rate")
    risk_ratio: float | None = _override("risk_ratio")
    mean_ve: float | None = _override("mean_ve")
    replicates: int = parameter(2000, "Studies to simulate")
    seed: int = parameter(0, "The seed of those studies")
    workbook: str | None = parameter(
        None, "The authors' xlsx file of Figure 2, to compare cell by cell", file=True
    )

    def __post_init__(self) -> None:
        checks.choice("scenario", self.scenario, SCENARIOS)
        checks.whole("replicates", self.replicates, 2, MAX_REPLICATES)
        checks.seed(self.seed)
        for name, most in _MAX_TOTALS.items():
            if self.replicates * (size := getattr(self.setting, name)) > most:
                raise ValueError(
                    f"replicates * {name} must be at most {most:,}; "
                    f"got {self.replicates:,} * {size:,}, so ask for fewer replicates"
                )
        if self.workbook is not None:
            read_figure_2(self.workbook)

    @property
    def changes(self) -> dict[str, Any]:
        """The fields of `Setting` that the reader gave."""
        return {name: value for name in FIELDS if (value := getattr(self, name)) is not None}

    @property
    def setting(self) -> Setting:
        """The scenario with those changes."""
        return replace(SCENARIOS[self.scenario], **self.changes)
