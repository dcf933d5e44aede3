"""Folders that vebias 0.1.0 wrote must still open and resume. Never write them afresh.

If a model's rows or chunks have to change, raise its `revision`, and add a folder for the new one.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.runs.sweeps.processes import parts
from vebias import rollout
from vebias.runs.sweeps import folder, sweep
from vebias.runs.sweeps.models import NAMES, find_model

KEPT = Path(__file__).parent / "format-1"
FINISHED = sorted(path.name for path in KEPT.iterdir() if path.name.startswith(NAMES))


def manifest(path):
    return json.loads((path / "_sweep.json").read_text())


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "__version__", "99.0")
    return lambda name: shutil.copytree(KEPT / name, tmp_path / name)


def assert_rows_as_kept(path, name):
    # Another processor may round the last digits differently.
    assert_frame_equal(pd.read_parquet(path), pd.read_parquet(KEPT / name), rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize("model", NAMES)
def test_a_folder_is_kept_for_each_models_revision(model):
    assert f"{model}-{find_model(model).revision}" in FINISHED


@pytest.mark.slow
@pytest.mark.parametrize("name", FINISHED)
def test_a_later_release_opens_and_resumes_it(copy, name):
    earlier = manifest(path := copy(name))
    assert len(pd.read_parquet(path)) == earlier["totals"]["rows"]
    if earlier["revision"] != find_model(earlier["spec"]["model"]).revision:
        with pytest.raises(ValueError, match="only that version can resume it"):
            sweep(earlier["spec"], path)
        return
    parts(path)[-1].unlink()
    result = sweep(earlier["spec"], path)
    assert 0 < result.reused < result.simulations and result.repaired == 0
    assert_rows_as_kept(path, name)
    assert manifest(path) == earlier


@pytest.mark.slow
def test_a_later_release_finishes_a_summary_that_stopped_within_a_set(copy):
    earlier = manifest(path := copy("unfinished-summary"))
    assert not earlier["complete"] and pd.read_parquet(path).empty
    result = sweep(earlier["spec"], path)
    assert 0 < result.reused < result.simulations and result.repaired == 0
    row = pd.read_parquet(path).iloc[0]
    setting = rollout.Setting(n=row["n"])
    direct = rollout.simulate(setting, result.simulations, earlier["spec"]["seed"])
    assert row["tnd_first_sd"] == pytest.approx(direct["tnd_first"].std())
