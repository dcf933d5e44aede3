"""Time both rollout engines, against one set replayed with plain NumPy and statsmodels."""

from dataclasses import replace

from _measure import peak_megabytes, timed
from _plain_rollout import plain_replay

from vebias import rollout
from vebias.core.threads import thread_count

REPLICATES = 10_000


def main() -> None:
    """Print each engine's cost, how it grows with n, and its ratio to the plain version."""
    setting = rollout.Setting()
    larger = replace(setting, n=10 * setting.n)
    one_vaccine = {"days": [40], "mean_ve": [0.7], "vax_willing": [0.5]}
    gap = (plain_replay(setting) - rollout.replay(setting)).abs().max()
    rollout.simulate(setting, 1)  # compiling is not timed
    rollout.expected(setting)
    sets = len(rollout.replay_grid({"n": [1]}))

    plain = timed(lambda: plain_replay(setting), 3).cpu
    print(f"Plain NumPy and statsmodels: {1e3 * plain:,.0f} CPU-ms a set; VE within {gap:.0e}")
    for name, grid in (
        ("replay_grid", rollout.replay_grid),
        ("expected_grid", rollout.expected_grid),
    ):
        cpu, wall = timed(grid)[:2]  # the rows are dropped, or they would add to the peak
        print(
            f"{name}, {sets:,} sets: {wall:.1f} s on {thread_count()} threads, {cpu:.1f} CPU-s, "
            f"{1e6 * cpu / sets:.1f} CPU-us a set; ratio to plain {plain * sets / cpu:,.0f}"
        )
    print(f"Peak memory: {peak_megabytes() / 1e3:.2f} GB")

    block = len(rollout.replay_grid(one_vaccine))
    for unit, count, work in (
        ("replay, a set", 1, rollout.replay),
        ("replay_grid, a set", block, lambda s: rollout.replay_grid({**one_vaccine, "n": [s.n]})),
        ("simulate, a replicate", REPLICATES, lambda s: rollout.simulate(s, REPLICATES)),
    ):
        small, large = (
            timed(lambda s=s, work=work: work(s), 100 if count == 1 else 1).cpu / count
            for s in (setting, larger)
        )
        print(
            f"{unit}: {1e6 * small:,.0f} CPU-us at n = {setting.n:,} (ratio to plain "
            f"{plain / small:,.0f}); {large / small:.1f} times that at n = {larger.n:,}"
        )


if __name__ == "__main__":
    main()
