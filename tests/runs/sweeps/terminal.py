"""A shell in which a page's commands run as written, and cannot leave loopback."""

import os
import shlex
import signal
import socket
import subprocess
import sys
import sysconfig
from contextlib import contextmanager, suppress

from tests.runs.sweeps.loopback import LOOPBACK, hosts_in
from tests.runs.sweeps.processes import PATIENCE, ROOT

# Python runs this as it starts, so it reaches the processes that Dask itself spawns.
GUARD = """\
from pathlib import Path
from tests.runs.sweeps.loopback import only_loopback

guard = only_loopback(Path(__file__).with_name("hosts"))
guard.__enter__()
"""


def reserve_port():
    """Leave a port in TIME_WAIT: a server may ask for it, but the system will not hand it out."""
    with (
        socket.create_server((LOOPBACK, 0)) as server,
        socket.create_connection(server.getsockname()),
    ):
        server.accept()[0].close()
        return server.getsockname()[1]


class Terminal:
    def __init__(self, home):
        self.folder, self._tools = home / "work", home / "tools"
        self.started = []
        self.folder.mkdir()
        self._tools.mkdir()
        self.hosts = self._tools / "hosts"
        self.hosts.touch()
        (self._tools / "sitecustomize.py").write_text(GUARD)
        for name in ("sbatch", "srun"):
            words = shlex.join([sys.executable, "-m", "tests.runs.sweeps.slurm", name])
            (self._tools / name).write_text(f'#!/bin/sh\nexec {words} "$@"\n')
            (self._tools / name).chmod(0o755)

    def start(self, line):
        tools, scripts = str(self._tools), sysconfig.get_path("scripts")
        variables = {
            "PATH": os.pathsep.join([tools, scripts, os.environ["PATH"]]),
            "PYTHONPATH": os.pathsep.join([tools, str(ROOT)]),
            "DASK_TEMPORARY_DIRECTORY": tools,
        }
        log = self._tools / f"{len(self.started)}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                line,
                shell=True,
                cwd=self.folder,
                env=os.environ | variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        process.log = log
        self.started.append(process)
        return process

    def run(self, line):
        process = self.start(line)
        assert process.wait(PATIENCE) == 0, f"{line}\n{process.log.read_text()}"
        return process.log.read_text()


@contextmanager
def open_terminal(home):
    terminal = Terminal(home)
    try:
        yield terminal
    finally:
        for process in terminal.started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    assert hosts_in(terminal.hosts) <= {LOOPBACK}
