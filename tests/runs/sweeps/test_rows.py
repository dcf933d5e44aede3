"""The rows against the models called directly, and the summaries against pandas."""

from itertools import product

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from tests.runs.sweeps.processes import SPEC, assert_same_rows, parts
from vebias import careseeking, rollout, selection, windows
from vebias.runs.sweeps import plan, sweep
from vebias.runs.sweeps.models import base, find_model
from vebias.runs.sweeps.moments import Moments


@pytest.fixture
def rows(tmp_path_factory):
    def run(model, **spec):
        folder = tmp_path_factory.mktemp("sweep")
        return pd.read_parquet(sweep({"model": model, **spec}, folder).folder)

    return run


@pytest.mark.slow
def test_two_threads_and_other_cuts_give_the_same_rows(reference, small_chunks, tmp_path):
    result = sweep(SPEC, tmp_path, threads=2)
    assert (result.sets, result.skipped, result.rows) == (18, 6, 4950)
    assert "daily_testing * testing_ratio" in result.skip_reason
    assert len(parts(tmp_path)) > 10 > len(parts(reference))
    assert_same_rows(tmp_path, reference)


def test_rollout_rows_are_those_of_simulate(rows):
    found = rows("rollout", seed=4, replicates=70, grid={"mean_ve": [0.9, 0.5], "days": [20, 30]})
    expected = []
    for number, (days, ve) in enumerate(product([20, 30], [0.9, 0.5])):
        setting = rollout.Setting(days=days, mean_ve=ve)
        estimates = rollout.simulate(setting, 70, seed=4).reset_index()
        expected.append(pd.DataFrame({"set": number, **vars(setting), **estimates}))
    assert_frame_equal(found, pd.concat(expected, ignore_index=True), check_exact=True)


@pytest.mark.slow
def test_one_large_set_is_cut_without_changing_it(small_chunks, tmp_path):
    sweep({"model": "rollout", "replicates": 4200}, tmp_path)
    found = pd.read_parquet(tmp_path).set_index("replicate")[list(rollout.DESIGNS)]
    assert len(parts(tmp_path)) == 3
    assert_frame_equal(found, rollout.simulate(rollout.Setting(), 4200), check_exact=True)


@pytest.mark.slow
def test_careseeking_rows_centre_on_the_closed_form_and_never_repeat(rows):
    found = rows("careseeking", replicates=600, grid={"vaccine_care_ratio": [0.5, 1]})
    assert not found.drop(columns="replicate").duplicated().any()
    for ratio, group in found.groupby("vaccine_care_ratio"):
        exact = careseeking.evaluate(careseeking.Scenario(vaccine_care_ratio=ratio))
        assert group["test_negative"].median() == pytest.approx(exact.test_negative, abs=0.01)
        assert group["case_control"].median() == pytest.approx(exact.case_control, abs=0.01)
    assert set(careseeking.simulate(replicates=1).columns) <= set(found.columns)


def test_careseeking_skips_a_study_that_cannot_recruit_and_takes_either_truth(rows):
    grid = {"risk_flu": [0, 0.1], "vaccine_care_ratio": 0.5, "outcome": careseeking.OUTCOMES}
    found = rows("careseeking", replicates=5, summary=True, grid=grid)
    assert found["set"].tolist() == [2, 3]
    assert found["truth"].tolist() == pytest.approx([0.6, 0.8])
    assert found["test_negative_mean"].nunique() == 1


@pytest.mark.parametrize(
    ("model", "grid", "field", "levels"),
    [
        ("careseeking", {}, "n_tested", [500, 100]),
        ("selection", {"ess": None}, "prior", ["prior-1", "prior-2"]),
    ],
)
def test_rows_depend_on_the_seed_and_not_on_the_rest_of_the_sweep(rows, model, grid, field, levels):
    alone = rows(model, replicates=3, grid=grid | {field: levels[1]}).drop(columns="set")
    among = rows(model, replicates=5, grid=grid | {field: levels}).drop(columns="set")
    assert_frame_equal(alone, among[5:8].reset_index(drop=True), check_exact=True)
    reseeded = rows(model, replicates=3, seed=1, grid=grid | {field: levels[1]})
    assert (reseeded["test_negative"] != alone["test_negative"]).all()


@pytest.mark.slow
def test_no_two_blocks_of_a_set_share_a_seed():
    assert len({base.block_seed(0, {"n": 1}, block) for block in range(200_000)}) == 200_000


@pytest.mark.slow
def test_selection_rows_are_those_of_simulate_with_or_without_posteriors(rows):
    found = rows("selection", replicates=2, grid={"ess": [None, 400], "n": [100, 10_000]})
    direct = selection.simulate(
        n=10_000, runs=2, seed=base.block_seed(0, {"prior": "wide-open"}, 0)
    )
    direct = direct.rename(columns={"ess": "ess_reached"})
    last = found[6:].reset_index(drop=True)[direct.columns]
    assert_frame_equal(last, direct, check_exact=True, check_dtype=False)
    assert found[["median", "converged"]][:4].isna().all(axis=None)
    assert found["log_odds_ratio"].nunique() == 2


@pytest.mark.slow
def test_a_summary_counts_unconverged_chains_as_failures(rows, recwarn):
    found = rows("selection", replicates=2, summary=True, grid={"max_sweeps": [100, 500_000]})
    assert found["median_failures"].tolist() == [2, 0]
    assert not recwarn


def test_windows_rows_are_the_last_week_of_simulate(rows):
    doses = [100, 300, 100, 50]
    grid = {"doses": doses, "population": 1000, "window": [0, 2, 5], "rule": windows.RULES}
    found = rows("windows", grid=grid | {"risk_after_window": [0.005, [0.01, 0.02, 0.03, 0.04]]})
    assert len(found) == 16  # a window of 5 is longer than the study
    assert set(found["doses"]) == {"[100.0, 300.0, 100.0, 50.0]"}
    for row in found[found["risk_after_window"] == "0.005"].itertuples():
        risks = {"risk_unvaccinated": 0.01, "risk_in_window": 0.01, "risk_after_window": 0.005}
        weekly = windows.simulate(doses, population=1000, window=row.window, rule=row.rule, **risks)
        for name in ("cumulative_ve", "stratified_ve", "true_cumulative_ve", "reported_ve"):
            assert getattr(row, name) == weekly[name].iloc[-1]
    assert found["risk_after_window"].value_counts().tolist() == [8, 8]


def test_windows_has_nothing_to_replicate(rows):
    with pytest.warns(UserWarning, match="windows is deterministic"):
        assert len(rows("windows", replicates=2000)) == 1


@pytest.mark.parametrize("replicates", [1, 300, pytest.param(50_000, marks=pytest.mark.slow)])
def test_a_summary_is_what_pandas_makes_of_the_rows(rows, small_chunks, replicates):
    spec = {"replicates": replicates, "grid": {"n": 20, "days": 5, "test_willing": [0, 0.75]}}
    long, summary = rows("rollout", **spec), rows("rollout", summary=True, **spec)
    assert summary["replicates"].tolist() == [replicates] * 2
    assert summary["tnd_first_failures"][0] == replicates
    for design in rollout.DESIGNS:
        values, errors = long[design], long[design] - 0.7
        expected = {
            "mean": values.groupby(long["set"]).mean(),
            "sd": values.groupby(long["set"]).std(),
            "bias": errors.groupby(long["set"]).mean(),
            "rmse": (errors**2).groupby(long["set"]).mean() ** 0.5,
            "failures": values.isna().groupby(long["set"]).sum(),
        }
        for name, column in expected.items():
            np.testing.assert_allclose(summary[f"{design}_{name}"], column, rtol=1e-9, atol=1e-12)


@given(st.lists(st.floats(-5, 5) | st.just(np.nan), min_size=2, max_size=30), st.data())
def test_merging_anywhere_keeps_the_sd_beside_a_large_mean(values, data):
    cut = data.draw(st.integers(1, len(values) - 1))
    table = 1e8 + np.array([values])
    merged = Moments.of(table[:, :cut], 0).merge(Moments.of(table[:, cut:], 0))
    found = merged.statistics(len(values))["sd"][0]
    assert found == pytest.approx(pd.Series(values).std(), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("summary", [False, True])
@pytest.mark.parametrize(
    ("model", "grid"),
    [
        ("windows", {"window": [50, 1], "denominators": [None, "adjusted"], "weeks": [None, 20]}),
        ("selection", {"ess": None, "prior": ["prior-1", {"uptake": {"mean": 0.8, "weight": 9}}]}),
    ],
)
def test_every_file_has_one_schema(tmp_path, monkeypatch, model, grid, summary):
    monkeypatch.setattr(plan, "CHUNK_WORK", 1_000_000)
    result = sweep({"model": model, "replicates": 1, "summary": summary, "grid": grid}, tmp_path)
    first, *others = map(pq.read_schema, parts(tmp_path))
    assert others and all(first.equals(other) for other in others)
    assert len(pd.read_parquet(tmp_path)) == result.rows


@pytest.mark.parametrize("name", ["rollout", "careseeking", "windows", "selection"])
def test_defaults_are_possible_and_no_column_is_named_twice(name):
    model = find_model(name)
    assert not model.fault(model.defaults)
    assert not {"set", "replicate", *model.fields} & set(model.outcomes)
