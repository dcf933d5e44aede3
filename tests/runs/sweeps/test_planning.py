"""Reading a spec, counting its sets and cutting it into chunks."""

from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vebias.rollout.grid import PAPER_LEVELS
from vebias.runs.sweeps import dry_run, plan, sweep
from vebias.runs.sweeps.models.base import SECOND
from vebias.runs.sweeps.spec import combination, read_spec, size
from vebias.runs.sweeps.survey import survey


def rollout(**grid):
    return {"model": "rollout", "grid": grid}


def levels(*values):
    return st.lists(st.sampled_from(values), min_size=1, max_size=3, unique=True)


SPECS = st.fixed_dictionaries(
    {
        "model": st.just("rollout"),
        "replicates": st.integers(1, 3000),
        "grid": st.fixed_dictionaries(
            {
                "n": levels(1, 1000, 8000, 30_000, 400_000),
                "days": levels(1, 40, 400),
                "daily_testing": st.just([1.0, 0.5]),
                "testing_ratio": levels(0.5, 1.0, 2.0),
                "mean_ve": levels(0.1, 0.5, 0.9),
            }
        ),
    }
).map(read_spec)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({}, "must name a model"),
        ({"modle": "rollout"}, "did you mean 'model'"),
        ({"model": "rolout"}, "did you mean 'rollout'"),
        ({"model": "rollout", "replicate": 3}, "did you mean 'replicates'"),
        ({"model": "rollout", "days": [20]}, "indent it beneath 'grid:'"),
        ({"model": "rollout", "replicates": 0}, "replicates must be a whole number from 1"),
        ({"model": "rollout", "seed": -1}, "seed must be a whole number from 0"),
        ({"model": "rollout", "summary": "perhaps"}, "summary must be true or false"),
        ({"model": "rollout", "grid": [1]}, "grid must give a list of values for each field"),
        ({"model": "rollout", "replicates": 10**11, "grid": {"n": 10**5}}, "days on one core"),
        (rollout(mean_vee=[0.5]), "did you mean 'mean_ve'"),
        (rollout(days=[20, "thirty"]), "days must be a whole number; got 'thirty'"),
        (rollout(days=[20.5]), "days must be a whole number"),
        (rollout(days=[True]), "days must be a whole number"),
        (rollout(days=[[20, 30]]), "days must be a whole number"),
        (rollout(days=[]), "days has no values"),
        (rollout(days={20, 30}), "a set has no order"),
        (rollout(days=[20, 20.0]), "days lists 20 twice"),
        (rollout(days=range(10**12)), "more than 100,000 values"),
        (rollout(mean_ve=[0.5, 70]), r"for 70%, write 0\.7"),
        (rollout(mean_ve=[float("nan")]), "mean_ve must be a finite number"),
        (rollout(testing_ratio=[2, 3]), "no combination in the grid is possible"),
        (rollout(**dict.fromkeys(["n", "days", "risk_ratio"], range(1, 3001))), "the limit is"),
        ({"model": "windows", "grid": {"rule": ["exlude"]}}, "did you mean 'exclude'"),
        ({"model": "windows", "grid": {"doses": [5, -1]}}, "doses in week 2"),
        ({"model": "selection", "grid": {"prior": ["prior-9"]}}, "prior must be one of"),
        ({"model": "careseeking", "grid": {"care_flu": [2]}}, "care_flu must be a number"),
        (3, "spec must be a mapping or a file's path"),
    ],
)
def test_a_wrong_spec_is_refused_before_anything_is_written(tmp_path, spec, message):
    with pytest.raises(ValueError, match=message):
        sweep(spec, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_levels_may_be_any_sequence_of_numbers():
    given = rollout(days=range(20, 41, 20), mean_ve=np.array([0.5, 0.75]), n=np.int64(10))
    assert (
        read_spec(given).text == read_spec(rollout(n=[10], mean_ve=[0.5, 0.75], days=[20, 40])).text
    )


@given(SPECS)
def test_counts_are_those_of_brute_force(spec):
    every = [dict(zip(spec.grid, values, strict=True)) for values in product(*spec.grid.values())]
    assert [combination(spec.grid, number) for number in range(size(spec.grid))] == every
    found = survey(spec)
    assert found.exact
    assert found.sets == sum(one["daily_testing"] * one["testing_ratio"] <= 1 for one in every)


@given(SPECS)
def test_chunks_cover_everything_once_in_order_and_stay_short(spec):
    reached = 0
    for sets, replicates in plan.chunks(spec):
        assert len(sets) == 1 or replicates == range(spec.replicates)
        assert sets[0] * spec.replicates + replicates[0] == reached
        reached += len(sets) * len(replicates)
        values = [combination(spec.grid, number) for number in sets]
        costs = [spec.engine.cost(one) for one in values if not spec.engine.fault(one)]
        assert all(replicates.start % cost.block == 0 for cost in costs)
        assert sum(cost.of(len(replicates)) for cost in costs) < 2.3 * SECOND
    assert reached == size(spec.grid) * spec.replicates


def test_many_tiny_sets_share_a_chunk():
    spec = read_spec({"model": "windows", "grid": {"population": range(10**6, 10**6 + 5000)}})
    assert 3 <= len(list(plan.chunks(spec))) <= 7


def test_a_grid_too_large_for_memory_is_counted_and_started():
    shares = np.arange(1, 51) / 51
    names = ["vax_willing", "daily_uptake", "test_willing", "daily_testing", "mean_ve"]
    spec = rollout(testing_ratio=[1, 2], **dict.fromkeys(names, shares)) | {"replicates": 1}
    assert survey(read_spec(spec)).sets == 50**5 * 3 // 2
    first, second = islice(plan.chunks(read_spec(spec)), 2)
    assert first.sets.stop == second.sets.start > 1000


def test_the_papers_grid_has_the_papers_count():
    found = survey(read_spec(rollout(**PAPER_LEVELS)))
    assert (found.sets, found.exact) == (888_125, True)


@pytest.mark.slow
def test_a_count_from_a_sample_says_so():
    grid = {"care_flu": np.arange(1, 101) / 100, "healthy_care_ratio": np.arange(1, 101) / 25}
    found = survey(read_spec({"model": "careseeking", "grid": grid}))
    possible = sum(a * b <= 2500 for a, b in product(range(1, 101), repeat=2))
    assert not found.exact
    assert found.sets == pytest.approx(possible, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("summary", [False, True])
def test_a_dry_run_foretells_the_folder_and_writes_nothing(tmp_path, summary):
    spec = rollout(testing_ratio=[1, 2], days=range(10, 20)) | {"summary": summary}
    spec["replicates"] = 300
    forecast = dry_run(spec, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    result = sweep(spec, tmp_path / "out")
    for name in ("sets", "skipped", "simulations", "rows"):
        assert getattr(forecast, name) == getattr(result, name)
    written = sum(path.stat().st_size for path in result.folder.iterdir())
    assert forecast.disk_bytes == pytest.approx(written, rel=0.25)
    assert forecast.core_seconds > dry_run(spec, result.folder).core_seconds == 0
