"""What a rerun of the trials chapter accepts."""

from dataclasses import dataclass

from vebias.core import checks
from vebias.pages.parameters import ChapterParameters, parameter
from vebias.papers.trials.settings import Trial
from vebias.trials.arms import check_arms


@dataclass(frozen=True, kw_only=True)
class Parameters(ChapterParameters):
    """A reader's own trial."""

    cases_vaccine: int = parameter(8, "Cases in the vaccine arm")
    n_vaccine: int = parameter(18198, "People in the vaccine arm")
    cases_control: int = parameter(162, "Cases in the control arm")
    n_control: int = parameter(18325, "People in the control arm")
    sensitivity: float = parameter(1.0, "The chance that a person with the disease is a case")
    specificity: float = parameter(
        1.0, "The chance that a person without the disease is never counted as a case"
    )
    level: float = parameter(0.95, "The level of the intervals, as a fraction")
    margin: float = parameter(0.3, "The VE that a new trial must rule out, as a fraction")
    power: float = parameter(0.9, "The power wanted for a new trial, as a fraction")

    def __post_init__(self) -> None:
        check_arms(*self.trial)
        checks.level(self.level)
        checks.probability("sensitivity", self.sensitivity)
        checks.probability("specificity", self.specificity)
        if self.sensitivity + self.specificity <= 1:
            raise ValueError(
                "sensitivity and specificity must sum to more than 1, or the test is no better "
                f"than chance; got {self.sensitivity:g} and {self.specificity:g}"
            )
        checks.number("margin", self.margin, -1, 1, open_high=True)
        checks.probability("power", self.power, open_low=True, open_high=True)

    @property
    def trial(self) -> Trial:
        """The four counts."""
        return Trial(self.cases_vaccine, self.n_vaccine, self.cases_control, self.n_control)
