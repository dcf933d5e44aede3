"""Start the processes of `node`, and end them all afterwards."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from pandas import read_parquet
from pandas.testing import assert_frame_equal

from tests.runs.sweeps.loopback import LOOPBACK, hosts_in

ROOT = Path(__file__).parents[3]
SMALL_CHUNK = 15_000_000
PATIENCE = 240  # reached only by a test that has failed

# 18 possible sets and 6 impossible: a small chunk each.
SPEC = {
    "model": "rollout",
    "seed": 4,
    "replicates": 275,
    "grid": {
        "days": [20, 40],
        "daily_testing": [0.5, 1.0],
        "testing_ratio": [1.0, 1.5],
        "mean_ve": [0.5, 0.7, 0.9],
    },
}


def parts(folder):
    return sorted(folder.glob("part-*.parquet"))


def assert_same_rows(folder, other):
    assert_frame_equal(read_parquet(folder), read_parquet(other), check_exact=True)


def is_holding(process):
    return (process.folder / "holding").exists()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


class Processes:
    def __init__(self, home):
        self.home, self.log, self._started = home, home / "hosts", []
        self.gate = home / "gate"  # see node.hold_second_half

    def __enter__(self):
        self.log.touch()
        return self

    def __exit__(self, *_):
        for process in self._started:
            process.kill()
            process.communicate()
        assert hosts_in(self.log) <= {LOOPBACK}

    def _start(self, *arguments, stderr, **variables):
        # Each has a working folder of its own, so a relative path means nothing to another.
        folder = self.home / f"process-{len(self._started)}"
        folder.mkdir()
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen(
            [sys.executable, "-m", "tests.runs.sweeps.node", self.log, *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": path, "TMPDIR": str(folder), **variables},
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
        )
        process.folder = folder
        self._started.append(process)
        return process

    def servers(self, count, *arguments):
        started = [self._start(*arguments, stderr=subprocess.DEVNULL) for _ in range(count)]
        for process in started:
            process.address = process.stdout.readline().strip()
            assert process.address.startswith(f"tcp://{LOOPBACK}:")
        return started

    def scheduler(self):
        return self.servers(1, "scheduler")[0]

    def workers(self, count, scheduler, *version):
        return self.servers(count, "worker", scheduler.address, *version)

    def sweep(self, spec, output, *options, max_file_bytes=0, **variables):
        file = self.home / f"spec-{len(self._started)}.json"
        file.write_text(json.dumps(spec))
        arguments = "vebias", SMALL_CHUNK, max_file_bytes, "sweep", file, "-o", output, *options
        return self._start(*arguments, stderr=subprocess.PIPE, **variables)


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in err, err
    return process.returncode, out, err
