"""Time exact coverage against the same sum with statsmodels' score interval."""

import numpy as np
from _measure import timed
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep

from vebias import trials
from vebias.trials.coverage import outcome_count

ARMS = (5807, 5829)
TRUTH = {"risk_control": 101 / 5829, "ve": 0.7}
SAMPLED_OUTCOMES = 200


def with_statsmodels(counts: np.ndarray) -> None:
    """Find the score interval for each pair of case counts."""
    for vaccine, control in counts:
        confint_proportions_2indep(
            vaccine, ARMS[0], control, ARMS[1], compare="ratio", method="score", correction=False
        )


def main() -> None:
    """Print CPU time an outcome for both, and their ratio."""
    outcomes = outcome_count(*ARMS, **TRUTH)
    trials.coverage(*ARMS, **TRUTH)
    ours = timed(lambda: trials.coverage(*ARMS, **TRUTH)).cpu / outcomes

    risks = np.array([1 - TRUTH["ve"], 1]) * TRUTH["risk_control"]
    counts = stats.binom.rvs(ARMS, risks, size=(SAMPLED_OUTCOMES, 2), random_state=0)
    baseline = timed(lambda: with_statsmodels(counts)).cpu / SAMPLED_OUTCOMES
    print(f"Koopman coverage over {outcomes:,} outcomes: {1e3 * ours * outcomes:.0f} CPU-ms")
    print(f"An outcome: {1e6 * ours:.1f} CPU-us; statsmodels {1e6 * baseline:,.0f}")
    print(f"Ratio: {baseline / ours:,.0f}")


if __name__ == "__main__":
    main()
