"""An interrupt at fixed points of a page's run, so that no test depends on timing."""

import sys
from pathlib import Path

import pytest

from tests.command import succeed

pytestmark = pytest.mark.slow

# Far longer than any of these tests, which fail if the cell is left to finish.
LONG_CELL = "import pathlib, time; print(flush=True); time.sleep(120); pathlib.Path({!r}).touch()"


@pytest.mark.parametrize(
    ("point", "code"),
    [
        ("BaseEventLoop.set_debug", LONG_CELL),
        ("KernelClient._async_wait_for_ready", LONG_CELL),
        ("NotebookClient.output", LONG_CELL),
        ("NotebookClient._async_cleanup_kernel", "1"),
    ],
    ids=["making the event loop", "starting the kernel", "within a cell", "stopping the kernel"],
)
def test_an_interrupt_prints_nothing_and_leaves_nothing(tmp_path, point, code):
    result = succeed(
        point,
        code.format(str(tmp_path / "finished")),
        program=[sys.executable, "-m", "tests.runs.interrupted_page"],
        cwd=Path(__file__).parents[2],
        env={"TMPDIR": str(tmp_path)},
    )
    assert (result.stdout, result.stderr) == ("interrupted\n", "")
    assert not list(tmp_path.iterdir())
