"""Time `bias_range` on one thread against plain NumPy, and watch its memory as the grid grows."""

from functools import partial

import numpy as np
from _measure import least_cpu, peak_megabytes

from vebias import careseeking
from vebias.core.arrays import Floats

SCENARIO = careseeking.Scenario(uptake_frail=0.4, uptake_healthy=0.8)
SOURCES = ("A", "B1", "B2", "C", "D")
N_TESTED, N_CASES, N_CONTROLS = 1000, 500, 500
TIMED_POINTS = 20
MEMORY_POINTS = (10, 20, 40)

Summary = list[tuple[float, float, float, float]]


def with_kernel(points: int) -> Summary:
    """Summarise four biases and two standard errors with the library."""
    found = careseeking.bias_range(SCENARIO, SOURCES, points=points, threads=1)
    spreads = [*found.bias.values(), *found.standard_error.values()]
    return [(s.low, s.mean, s.high, s.mean_absolute) for s in spreads]


def with_numpy(points: int, *, broadcast: bool) -> Summary:
    """Do the same on whole arrays, for a perfect test and with no check of what is possible.

    Broadcasting computes each term only over the sources that enter it.
    """
    s = SCENARIO
    ranges = (careseeking.SOURCES[name] for name in SOURCES)
    axes = [np.linspace(source.low, source.high, points) for source in ranges]
    a, b1, b2, c, d = np.meshgrid(*axes, indexing="ij", sparse=broadcast)

    def arm(vaccinated: bool) -> tuple[Floats, Floats, Floats]:
        frail = (1 - s.healthy_share) * (s.uptake_frail if vaccinated else 1 - s.uptake_frail)
        healthy = s.healthy_share * (s.uptake_healthy if vaccinated else 1 - s.uptake_healthy)
        flu = s.risk_flu * (s.vaccine_rr_flu if vaccinated else 1)
        other = s.risk_other * (a if vaccinated else 1)
        return (
            s.care_flu * (c if vaccinated else 1) * flu * (frail + healthy * d * b2),
            s.care_other * other * (frail + healthy * d * b1),
            frail * (1 - flu - other) + healthy * (1 - flu * b2 - other * b1),
        )

    (f1, n1, w1), (f0, n0, w0) = arm(True), arm(False)
    negative, traditional = f1 / f0 * (n0 / n1), f1 / f0 * (w0 / w1)
    cases = 1 / f1 + 1 / f0
    tested = (f1 + f0 + (n1 + n0)) * (cases + (1 / n1 + 1 / n0)) / N_TESTED
    sampled = (f1 + f0) * cases / N_CASES + (w1 + w0) * (1 / w1 + 1 / w0) / N_CONTROLS
    truths = (s.vaccine_rr_flu, s.vaccine_rr_flu * c)
    biases = [truth - odds_ratio for odds_ratio in (negative, traditional) for truth in truths]
    errors = [negative * np.sqrt(tested), traditional * np.sqrt(sampled)]
    return [(x.min(), x.mean(), x.max(), np.abs(x).mean()) for x in biases + errors]


def main() -> None:
    """Print the peak memory by size of grid, then each method's speed."""
    # Memory comes first, since NumPy's arrays raise the peak for good.
    for points in MEMORY_POINTS:
        with_kernel(points)
        print(f"{points ** len(SOURCES):>11,} scenarios: peak memory {peak_megabytes():,.1f} MB")

    size, ours = TIMED_POINTS ** len(SOURCES), least_cpu(partial(with_kernel, TIMED_POINTS))
    print(f"bias_range: {size / ours / 1e6:.1f} million scenarios a CPU-second, on {size:,}")
    for name, broadcast in [("NumPy, broadcasting", True), ("NumPy, full arrays", False)]:
        baseline = partial(with_numpy, broadcast=broadcast)
        np.testing.assert_allclose(baseline(TIMED_POINTS), with_kernel(TIMED_POINTS), rtol=1e-9)
        theirs = least_cpu(partial(baseline, TIMED_POINTS))
        print(
            f"{name}: {size / theirs / 1e6:.1f} million, peak memory {peak_megabytes():,.0f} MB; "
            f"ratio {theirs / ours:.1f}"
        )


if __name__ == "__main__":
    main()
