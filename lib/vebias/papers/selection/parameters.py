"""What a rerun of the selection chapter accepts."""

from dataclasses import dataclass

from vebias import selection
from vebias.core import checks
from vebias.pages.parameters import ChapterParameters, parameter
from vebias.selection.counts import MAX_COUNT
from vebias.selection.sampling import check_max_sweeps

MAX_RUNS = 2000

_GROUPS = ("vaccinated", "unvaccinated")
_RESULTS = ("positive", "negative", "untested")


@dataclass(frozen=True, kw_only=True)
class Parameters(ChapterParameters):
    """A reader's own counts and prior, and an experiment under that prior."""

    positive_vaccinated: int = parameter(143, "Vaccinated people who tested positive")
    negative_vaccinated: int = parameter(23993, "Vaccinated people who tested negative")
    untested_vaccinated: int = parameter(48272, "Vaccinated people who were not tested")
    positive_unvaccinated: int = parameter(7313, "Unvaccinated people who tested positive")
    negative_unvaccinated: int = parameter(96371, "Unvaccinated people who tested negative")
    untested_unvaccinated: int = parameter(207368, "Unvaccinated people who were not tested")
    unknown: int = parameter(0, "Untested people of unknown vaccination status")
    prior: str | dict[str, dict[str, float]] = parameter(
        "wide-open",
        "wide-open, prior-1, prior-2, prior-3, or Beta priors by parameter, "
        "such as {testing: {mean: 0.3, weight: 200}}",
    )
    max_selection_ratio: float = parameter(
        2.0, "The furthest that the selection ratio is believed to be from 1, as a factor"
    )
    n: int = parameter(1000, "People in each simulated population")
    runs: int = parameter(20, "Simulated populations")
    seed: int = parameter(0, "The seed of the simulations and the chains")
    max_sweeps: int = parameter(100000, "The longest chain to try before warning")

    def __post_init__(self) -> None:
        for name in (f"{result}_{group}" for group in _GROUPS for result in _RESULTS):
            checks.whole(name, getattr(self, name), 0, MAX_COUNT)
        checks.whole("unknown", self.unknown, 0, MAX_COUNT)
        selection.as_prior(self.prior)
        checks.number("max_selection_ratio", self.max_selection_ratio, 1, open_low=True)
        checks.whole("n", self.n, 1, MAX_COUNT)
        checks.whole("runs", self.runs, 1, MAX_RUNS)
        checks.seed(self.seed)
        check_max_sweeps(self.max_sweeps)

    @property
    def counts(self) -> selection.Counts:
        """The seven counts."""
        vaccinated, unvaccinated = (
            selection.Group(**{result: getattr(self, f"{result}_{group}") for result in _RESULTS})
            for group in _GROUPS
        )
        return selection.Counts(
            vaccinated=vaccinated, unvaccinated=unvaccinated, unknown=self.unknown
        )
