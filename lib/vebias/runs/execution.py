"""Run a notebook with papermill, in this Python and no other."""

import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen
from typing import Any

import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from vebias.core.interrupts import interrupts_held
from vebias.core.memo import SCRATCH_VARIABLE
from vebias.core.progress import PROGRESS_VARIABLE, progress_wanted, redraw_seconds
from vebias.runs.provisioner import PROVISIONER

__all__ = ["RunError", "execute", "kernel_environment"]


class RunError(RuntimeError):
    """A page or a build failed although its input was valid."""


@contextmanager
def kernel_environment() -> Iterator[dict[str, str]]:
    """Prepare the environment variables under which pages run.

    A user's own ``python3`` kernel or IPython start-up files could otherwise change the results.

    Yields
    ------
    dict
        Variables to add, which name temporary folders.
    """
    with tempfile.TemporaryDirectory(prefix="vebias-kernel-") as name:
        folder = Path(name)
        (folder / "kernels" / "python3").mkdir(parents=True)
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        kernel = {
            "argv": [*launch, "--log-level=CRITICAL"],
            "display_name": "Python 3",
            "language": "python",
            "env": {PROGRESS_VARIABLE: "0"},  # a bar would become part of the page
            "metadata": {"kernel_provisioner": {"provisioner_name": PROVISIONER}},
        }
        (folder / "kernels" / "python3" / "kernel.json").write_text(json.dumps(kernel), "utf-8")
        yield {
            "JUPYTER_PATH": name,
            "IPYTHONDIR": name,
            SCRATCH_VARIABLE: os.environ.get(SCRATCH_VARIABLE) or name,
        }


@contextmanager
def _added_to_environment(variables: Mapping[str, str]) -> Iterator[None]:
    previous = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(previous)


@contextmanager
def _interruptible_kernel() -> Iterator[type[AsyncKernelManager]]:
    """Give a kernel manager whose kernel is killed by an interrupt, which is raised afterwards.

    The client cleans up after a dead kernel. It does not after a KeyboardInterrupt in its event
    loop, which leaves half-built objects, tracebacks and a connection file.
    """
    kernels: list[Popen[bytes]] = []
    interrupted = False

    def stop() -> None:
        nonlocal interrupted
        interrupted = True
        for kernel in kernels:
            kernel.kill()

    class Manager(AsyncKernelManager):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options)
            if process := getattr(self.provisioner, "process", None):
                kernels.append(process)
            if interrupted:
                stop()

    def is_news(_: logging.LogRecord) -> bool:
        return not interrupted

    log = logging.getLogger("papermill")
    with interrupts_held(stop):
        log.addFilter(is_news)
        try:
            yield Manager
        finally:
            log.removeFilter(is_news)


def execute(
    notebook: NotebookNode, name: str, parameters: Mapping[str, Any] | None = None
) -> NotebookNode:
    """Run every cell of a page.

    Parameters
    ----------
    notebook : NotebookNode
        The page.
    name : str
        What the progress bar and errors call it.
    parameters : mapping, optional
        Checked values to inject after its ``parameters`` cell.

    Returns
    -------
    NotebookNode
        The executed copy.
    """
    bar = {"desc": f"Running {name}", "mininterval": redraw_seconds()}
    with (
        _interruptible_kernel() as manager,
        kernel_environment() as variables,
        _added_to_environment(variables),
    ):
        try:
            executed: NotebookNode = papermill.execute_notebook(
                notebook,
                None,
                parameters=dict(parameters or {}),
                kernel_name="python3",
                kernel_manager_class=manager,
                cwd=variables["JUPYTER_PATH"],
                progress_bar=bar if progress_wanted() else False,
                start_timeout=180,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "ValueError":
                raise ValueError(error.evalue) from error
            cell = f"{error.ename}: {error.evalue}\nin this cell:\n{error.source}"
            raise RunError(f"{name} failed with {cell}") from error
        except DeadKernelError as error:
            raise RunError(f"the Python process running {name} died") from error
    # papermill returns normally from a cell that was interrupted or that exited.
    for cell in executed.cells:
        if cell.metadata.papermill["status"] != "completed":
            raise RunError(f"{name} was stopped before its last cell")
    return executed
