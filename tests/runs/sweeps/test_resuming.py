import errno
import json
import os
import shutil
from concurrent.futures import Future

import pandas as pd
import pytest

from tests.runs.sweeps.processes import assert_same_rows, parts
from vebias.runs.sweeps import dry_run, folder, plan, pools, sweep

SPEC = {"model": "rollout", "replicates": 40, "grid": {"mean_ve": [0.3, 0.5, 0.7, 0.9]}}
ONE_LARGE_SET = {"model": "rollout", "replicates": 3 * 2048, "summary": True}


@pytest.fixture(autouse=True)
def a_chunk_a_set(monkeypatch):
    monkeypatch.setattr(plan, "CHUNK_WORK", 2_000_000)


@pytest.fixture
def done(tmp_path):
    return sweep(SPEC, tmp_path / "out").folder


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir() if file.name[0] != "."}


def fill_disk_after(monkeypatch, files):
    calls = iter(range(files))

    def fsync(_):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(folder.os, "fsync", fsync)


def test_a_finished_sweep_is_not_computed_again(done, monkeypatch):
    before = contents(done)
    monkeypatch.delattr(pools, "compute_file")
    result = sweep(SPEC, done)
    assert result.reused == result.simulations == 160
    assert contents(done) == before
    manifest = json.loads(before["_sweep.json"])
    assert (manifest["format_version"], manifest["complete"]) == (1, True)
    assert manifest["totals"] == {"sets": 4, "simulations": 160, "rows": 160, "skipped": 0}


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-1],
        lambda content: content[:2000] + bytes(500) + content[2500:],
    ],
    ids=["emptied", "halved", "a byte short", "zeroed inside"],
)
def test_a_damaged_chunk_is_found_and_redone(done, damage):
    before, victim = contents(done), parts(done)[1]
    victim.write_bytes(damage(victim.read_bytes()))
    result = sweep(SPEC, done)
    assert (result.repaired, result.reused) == (1, 120)
    assert contents(done) == before


def test_a_chunk_from_another_place_or_sweep_is_redone(done, tmp_path):
    before, files = contents(done), parts(done)
    shutil.copy(files[0], files[1])
    shutil.copy(parts(sweep(SPEC | {"seed": 1}, tmp_path / "other").folder)[2], files[2])
    files[3].unlink()
    assert sweep(SPEC, done).repaired == 2
    assert contents(done) == before


def test_a_chunk_outside_the_plan_is_refused(done):
    shutil.copy(parts(done)[0], done / "part-0000000009-00000000000.parquet")
    with pytest.raises(ValueError, match=r"0009-0+\.parquet is no part of this sweep"):
        sweep(SPEC, done)


def test_a_half_written_file_is_invisible_and_then_removed(done):
    (done / ".sweep-writing").write_bytes(b"PAR1")
    assert len(pd.read_parquet(done)) == 160
    sweep(SPEC, done)
    assert not (done / ".sweep-writing").exists()


def test_a_full_disk_keeps_what_was_finished(done, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        fill_disk_after(patch, 3)  # the manifest and two chunks
        with pytest.raises(OSError, match=r"disk is full.*No space left.*again to resume"):
            sweep(SPEC, tmp_path / "full")
    assert dry_run(SPEC, tmp_path / "full").done == 80
    assert sweep(SPEC, tmp_path / "full").reused == 80
    assert_same_rows(tmp_path / "full", done)


@pytest.mark.slow
@pytest.mark.parametrize(("written", "truncated"), [(2, 0), (2, 1), (3, 0)])
def test_the_summary_of_a_large_set_resumes_within_it(tmp_path, monkeypatch, written, truncated):
    output = tmp_path / "out"
    with monkeypatch.context() as patch:
        fill_disk_after(patch, 1 + written)
        with pytest.raises(OSError, match="disk is full"):
            sweep(ONE_LARGE_SET, output)
    assert pd.read_parquet(output).empty
    for share in parts(output / "_partial")[:truncated]:
        share.write_bytes(share.read_bytes()[:100])
    result = sweep(ONE_LARGE_SET, output)
    assert (result.reused, result.repaired) == (2048 * (written - truncated), truncated)
    assert not (output / "_partial").exists()
    assert_same_rows(output, sweep(ONE_LARGE_SET, tmp_path / "straight").folder)
    again = sweep(ONE_LARGE_SET, output)
    assert again.reused == again.simulations == 3 * 2048


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed is 0 there and 1 here"),
        ({"replicates": 41}, "replicates is 40 there and 41 here"),
        ({"summary": True}, "summary is False there and True here"),
        ({"grid": SPEC["grid"] | {"days": 20}}, r"days is \[40\] there and \[20\] here"),
        ({"model": "careseeking", "grid": {}}, "model is 'rollout' there"),
    ],
)
def test_a_different_spec_is_refused(done, change, named):
    before = contents(done)
    for call in (sweep, dry_run):
        with pytest.raises(ValueError, match=f"holds a different sweep .{named}"):
            call(SPEC | change, done)
    assert contents(done) == before


def test_the_same_spec_in_other_words_resumes(done):
    grid = {"Mean VE": ["30%", 0.5, 0.7, 0.9], "days": 40.0}
    assert (
        sweep({"grid": grid, "seed": 0, "replicates": "40", "model": "rollout"}, done).reused == 160
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "has format 2, and this vebias resumes format 1"),
        ({"revision": 0, "versions": {"vebias": "0.0.1"}}, r"started by vebias 0\.0\.1"),
        ({"spec": 3}, "has a damaged _sweep"),
    ],
)
def test_a_manifest_that_is_not_ours_is_refused(done, change, message):
    manifest = done / "_sweep.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        sweep(SPEC, done)


def test_a_foreign_folder_or_file_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(ValueError, match="is not empty and is not a sweep"):
        sweep(SPEC, tmp_path)
    for output in (tmp_path / "thesis.txt", tmp_path / "thesis.txt" / "out"):
        with pytest.raises(ValueError, match=r"thesis\.txt is not a folder"):
            sweep(SPEC, output)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("thesis.txt", "mine")
    ]


def test_a_file_added_later_is_kept_and_pointed_out(done):
    (done / "plot.png").write_text("mine")
    with pytest.warns(UserWarning, match=r"move plot\.png out"):
        sweep(SPEC, done)
    assert (done / "plot.png").read_text() == "mine"


def test_a_failure_in_the_model_is_a_failed_run_and_not_bad_input(tmp_path, monkeypatch):
    def fail(*_):
        raise ValueError("out of luck")

    monkeypatch.setattr(pools, "compute_file", fail)
    with pytest.raises(RuntimeError, match="a chunk failed: out of luck"):
        sweep(SPEC, tmp_path)


def test_few_chunks_are_in_flight_however_fast_they_finish():
    submitted = []

    def submit(chunk):
        submitted.append(chunk)
        future = Future()
        future.set_result((b"", None))
        return future

    results = pools.results(pools.Pool(submit, lambda: 3), range(100))
    ahead = [len(submitted) - taken for taken, _ in enumerate(results)]
    assert submitted == list(range(100))
    assert (len(ahead), max(ahead)) == (100, 6)
