import json
import os
import signal
import subprocess

import nbformat
import pandas as pd
import pytest

from tests.command import VEBIAS, contents, succeed
from tests.runs.pages import HEADER, page_of
from vebias import trials
from vebias.runs import chapters
from vebias.runs.execution import RunError, execute
from vebias.runs.rerun import rerun
from vebias.runs.sources import notebook_from

pytestmark = pytest.mark.slow

TWO_TO_ONE = {"cases_vaccine": 0, "n_vaccine": 2262, "cases_control": 18, "n_control": 1129}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rerun") / "my {report} é"
    succeed(
        "rerun", "trials", *(w for pair in TWO_TO_ONE.items() for w in ("-p", *pair)), "-o", folder
    )
    return folder


def test_the_report_holds_the_users_result_and_none_of_the_papers(out):
    table = pd.read_csv(out / "tables" / "your-intervals.csv").set_index("Method")
    assert table.loc["Koopman", "Lower"] == pytest.approx(trials.efficacy(**TWO_TO_ONE).lower)
    page = (out / "index.html").read_text("utf-8")
    assert "method does not apply" in page
    assert "Table 2" not in page
    assert '<img alt="Each method' in page
    assert (out / "figures" / "your-intervals.png").read_bytes().startswith(b"\x89PNG")
    nbformat.validate(nbformat.read(out / "trials.ipynb", as_version=4))


def test_run_json_repeats_the_run(out, tmp_path):
    record = json.loads((out / "run.json").read_text("utf-8"))
    assert record["format_version"] == 1
    assert record["parameters"].items() >= TWO_TO_ONE.items()
    assert {"vebias", "python", "numpy", "numba"} <= set(record["versions"])
    succeed("rerun", "trials", "-f", out / "run.json", "-o", ".", cwd=tmp_path)
    for part in ("tables", "figures"):
        assert contents(tmp_path / part) == contents(out / part)
    assert json.loads((tmp_path / "run.json").read_text("utf-8")) == record


@pytest.mark.parametrize(
    ("stage", "stop"),
    [("Running", signal.SIGTERM), ("Running", signal.SIGINT), ("Writing", signal.SIGKILL)],
)
def test_an_interrupted_run_leaves_the_earlier_output(out, stage, stop):
    before = contents(out)
    with subprocess.Popen(
        [*VEBIAS, "rerun", "trials", "-o", out],
        env=os.environ | {"VEBIAS_PROGRESS": "1"},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell makes a background job, and so its children, ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        seen = ""
        while stage not in seen and (letter := process.stderr.read(1)):
            seen += letter
        os.killpg(process.pid, stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0
    assert contents(out) == before


def test_a_failed_run_leaves_the_earlier_output(out, tmp_path, monkeypatch):
    before = contents(out)
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "trials.md").write_text(HEADER + "```{code-cell}\n1 / 0\n```\n")
    monkeypatch.setattr(chapters, "book_root", lambda: tmp_path)
    with pytest.raises(RunError, match="ZeroDivisionError"):
        rerun("trials", out)
    assert contents(out) == before


@pytest.mark.parametrize("code", ["raise KeyboardInterrupt", "raise SystemExit(0)"])
def test_a_page_that_stops_early_is_a_failure(code):
    with pytest.raises(RunError):
        execute(page_of(code, "1"), "p")


def test_a_string_reaches_the_page_unevaluated():
    text = '"; raise SystemError #\n\\" """ {x} ${1} \u2028 é'
    cells = "```{code-cell}\n:tags: [parameters]\nx = ''\n```\n```{code-cell}\nprint(ascii(x))\n```"
    executed = execute(notebook_from(HEADER + cells), "page", {"x": text})
    assert executed.cells[-1].outputs[0].text.strip() == ascii(text)
