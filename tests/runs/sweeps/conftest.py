import pytest

from tests.runs.sweeps.processes import SMALL_CHUNK, SPEC, Processes
from vebias.runs.sweeps import plan, sweep


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(plan, "CHUNK_WORK", SMALL_CHUNK)


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """SPEC on one thread, never interrupted, and in chunks of the usual size."""
    return sweep(SPEC, tmp_path_factory.mktemp("reference"), threads=1).folder
