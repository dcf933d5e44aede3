"""Real Dask schedulers and workers, each a process on loopback."""

import socket
import sys

import pytest
from distributed import Client

from tests.runs.sweeps.loopback import LOOPBACK, hosts_in, only_loopback
from tests.runs.sweeps.processes import (
    SPEC,
    Processes,
    assert_same_rows,
    finish,
    is_holding,
    parts,
    wait_until,
)
from vebias.runs.sweeps import pools, sweep


@pytest.fixture(autouse=True)
def contacted(tmp_path):
    log = tmp_path / "client-hosts"
    log.touch()
    with only_loopback(log):
        yield log
    assert hosts_in(log) <= {LOOPBACK}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Processes(tmp_path_factory.mktemp("cluster")) as started:
        scheduler = started.scheduler()
        started.workers(2, scheduler)
        yield scheduler.address
        assert hosts_in(started.log) == {LOOPBACK}


@pytest.mark.slow
def test_two_workers_give_the_rows_of_one_thread(cluster, reference, processes, contacted):
    with Client(cluster, set_as_default=False) as client:
        command = processes.sweep(SPEC, "relative", "--scheduler", cluster)
        status, _, errors = finish(command)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert (status, errors) == (0, "")
    assert len(executed) == 2 and min(executed.values()) > 0
    assert_same_rows(command.folder / "relative", reference)
    assert hosts_in(processes.log) == hosts_in(contacted) == {LOOPBACK}


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        {"model": "rollout", "replicates": 5000, "summary": True},
        {"model": "careseeking", "replicates": 300, "grid": {"care_flu": [0.3, 0.6]}},
        {"model": "selection", "replicates": 3, "grid": {"ess": [None, 400]}},
        {"model": "windows", "grid": {"window": [1, 2, 30], "doses": [[1, 2], [3, 4, 5]]}},
    ],
    ids=lambda spec: spec["model"],
)
def test_every_model_is_the_same_on_a_callers_client(cluster, tmp_path, small_chunks, spec):
    with Client(cluster, set_as_default=False) as client:
        sweep(spec, tmp_path / "dask", scheduler=client)
        assert client.status == "running"
    for threads in (1, 2):
        assert_same_rows(
            sweep(spec, tmp_path / f"{threads}", threads=threads).folder, tmp_path / "dask"
        )


@pytest.mark.slow
def test_killing_a_worker_and_then_the_cluster_loses_no_row(
    processes, reference, tmp_path, small_chunks
):
    scheduler = processes.scheduler()
    workers = processes.workers(2, scheduler)

    def start_and_kill_a_worker_within_a_chunk(output):
        processes.gate.touch()
        command = processes.sweep(SPEC, output, "--scheduler", scheduler.address)
        wait_until(lambda: parts(output) and any(map(is_holding, workers)))
        workers.remove(doomed := next(filter(is_holding, workers)))
        doomed.kill()
        doomed.wait()
        processes.gate.unlink()
        return command

    command = start_and_kill_a_worker_within_a_chunk(tmp_path / "survived")
    assert finish(command)[0] == 0
    assert_same_rows(tmp_path / "survived", reference)

    (workers[0].folder / "holding").unlink(missing_ok=True)
    command = start_and_kill_a_worker_within_a_chunk(output := tmp_path / "restarted")
    assert "no workers; waiting" in command.stderr.readline()
    scheduler.kill()
    status, _, errors = finish(command)
    assert status == 1
    assert "scheduler" in errors and "was lost" in errors and errors.count("\n") == 1

    result = sweep(SPEC, output)
    assert 0 < result.reused < result.simulations
    assert_same_rows(output, reference)


@pytest.mark.slow
def test_a_worker_with_another_version_writes_nothing(processes, tmp_path):
    scheduler = processes.scheduler()
    processes.workers(1, scheduler, "0.0.1")
    with pytest.raises(RuntimeError, match=r"a worker has vebias 0\.0\.1 and this machine has"):
        sweep(SPEC, tmp_path / "out", scheduler=scheduler.address)
    assert not parts(tmp_path / "out")


@pytest.mark.slow
def test_a_workers_address_is_told_from_a_schedulers(cluster, tmp_path):
    with Client(cluster, set_as_default=False) as client:
        worker = min(client.nthreads())
    with pytest.raises(ConnectionError, match="that is a worker's address"):
        sweep(SPEC, tmp_path / "out", scheduler=worker)


@pytest.mark.parametrize("port", ["closed", "open but silent"])
def test_an_unreachable_scheduler_is_named_and_leaves_no_folder(tmp_path, monkeypatch, port):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind((LOOPBACK, 0))
        if port != "closed":
            ours.listen()
        address = f"tcp://{LOOPBACK}:{ours.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"cannot reach a Dask scheduler at {address}"):
            sweep(SPEC, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "address", ["", LOOPBACK, f"{LOOPBACK}:port", f"{LOOPBACK}:99999", f"ftp://{LOOPBACK}:0", 8786]
)
def test_a_malformed_address_is_refused_without_connecting(tmp_path, contacted, address):
    with pytest.raises(ValueError, match="scheduler must be an address"):
        sweep(SPEC, tmp_path / "out", scheduler=address)
    assert not hosts_in(contacted)


def test_only_a_scheduler_needs_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RuntimeError, match="cluster extra"):
        sweep(SPEC, tmp_path / "out", scheduler=f"tcp://{LOOPBACK}:0")
    assert sweep({"model": "rollout", "replicates": 2}, tmp_path / "out").rows == 2
