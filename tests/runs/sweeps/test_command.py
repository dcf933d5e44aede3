import re

import pandas as pd
import pytest
from typer.testing import CliRunner

from vebias import cli
from vebias.runs.sweeps.spec import read_spec

SPEC = """\
model: rollout   # a comment
replicates: 10
grid:
  daily_testing: [0.5, 1]
  testing_ratio: [1, 1.5]
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spec.yml").write_text(SPEC)
    return lambda line: CliRunner().invoke(cli.app, line.split(), catch_exceptions=False).stdout


def test_the_command_reports_what_it_ran_and_skipped(run):
    first = run("sweep spec.yml -o out")
    assert re.search(r"Sets: +3\nSkipped: +1 impossible\nSimulations: +30\nRows: +30\n", first)
    assert "got 1.0 * 1.5" in first and "Already done" not in first
    assert len(pd.read_parquet("out")) == 30
    assert "Already done: 30 simulations" in run("sweep spec.yml -o out --threads 1")


def test_a_dry_run_needs_no_folder(run, tmp_path):
    printed = run("sweep spec.yml --dry-run")
    assert re.search(
        r"Simulations: +30\n.*\nTime: +about .* on one core\nDisk: +about .* kB", printed
    )
    assert [path.name for path in tmp_path.iterdir()] == ["spec.yml"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep spec.yml", "give a folder"),
        ("sweep absent.yml -o out", r"absent\.yml"),
        ("sweep spec.yml -o .", "is not empty and is not a sweep"),
        ("sweep spec.yml -o out --threads 0", "threads must be a whole number from 1"),
        ("sweep spec.yml -o out --threads 2 --scheduler 127.0.0.1:0", "not both"),
    ],
)
def test_bad_arguments_are_bad_input(run, line, message):
    with pytest.raises(ValueError, match=message):
        run(line)


def test_the_spec_in_the_help_is_valid(run, tmp_path):
    shown = re.search(r" *model: rollout.*?\]\n\n", run("sweep --help"), re.S)[0]
    (tmp_path / "shown.yml").write_text(shown)
    assert read_spec("shown.yml").grid["days"] == [20, 30, 40]
