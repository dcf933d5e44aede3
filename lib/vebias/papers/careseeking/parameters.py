"""What a rerun of the careseeking chapter accepts."""

from dataclasses import dataclass
from typing import Any

from vebias.careseeking import SOURCES, Scenario
from vebias.careseeking.grid import DEFAULT_POINTS, make_grid
from vebias.careseeking.inverse import check_ve, require_unknown_effect
from vebias.careseeking.scenario import BASELINE, FIELDS, sample_sizes
from vebias.pages.parameters import ChapterParameters, parameter
from vebias.papers.careseeking.settings import N_CASES, N_CONTROLS, N_TESTED, NOTATION

# Ranges get fewer points each once their grid would pass this size, so that a rerun stays quick.
_MOST_SCENARIOS = 5 * 10**6


def _field(name: str) -> Any:
    return parameter(getattr(BASELINE, name), NOTATION[name][1])


@dataclass(frozen=True, kw_only=True)
class Parameters(ChapterParameters):
    """A reader's own scenario, study sizes and estimate."""

    healthy_share: float = _field("healthy_share")
    uptake_frail: float = _field("uptake_frail")
    uptake_healthy: float = _field("uptake_healthy")
    risk_other: float = _field("risk_other")
    risk_flu: float = _field("risk_flu")
    vaccine_rr_other: float = _field("vaccine_rr_other")
    vaccine_rr_flu: float = _field("vaccine_rr_flu")
    healthy_rr_other: float = _field("healthy_rr_other")
    healthy_rr_flu: float = _field("healthy_rr_flu")
    care_other: float = _field("care_other")
    care_flu: float = _field("care_flu")
    healthy_care_ratio: float = _field("healthy_care_ratio")
    vaccine_care_ratio: float = _field("vaccine_care_ratio")
    sensitivity: float = _field("sensitivity")
    specificity: float = _field("specificity")
    n_tested: int = parameter(N_TESTED, "Patients in the test-negative study")
    n_cases: int = parameter(N_CASES, "Cases in the traditional study")
    n_controls: int = parameter(N_CONTROLS, "Controls in the traditional study")
    observed_ve: float = parameter(0.5, "A crude 1 − odds ratio to work back from, as a fraction")
    ranges: dict[str, list[float]] = parameter(
        {name: [source.low, source.high] for name, source in SOURCES.items() if name != "BS"},
        "[low, high] for each source (A, B1, B2, BS, C, D) or other field that is uncertain",
    )

    def __post_init__(self) -> None:
        sample_sizes(**self.sizes)
        check_ve("observed_ve", self.observed_ve)
        scenario = self.scenario
        try:
            require_unknown_effect(make_grid(scenario, self.ranges, 2, None))
        except ValueError as error:
            raise ValueError(f"ranges: {error}") from None

    @property
    def scenario(self) -> Scenario:
        """The fields that make a scenario."""
        return Scenario(**{name: getattr(self, name) for name in FIELDS})

    @property
    def sizes(self) -> dict[str, Any]:
        """The sample sizes, by name."""
        return {"n_tested": self.n_tested, "n_cases": self.n_cases, "n_controls": self.n_controls}

    @property
    def points(self) -> int:
        """How many values each range is given."""
        return min(DEFAULT_POINTS, int(_MOST_SCENARIOS ** (1 / max(1, len(self.ranges)))))
