"""Reach a Jupyter kernel through Unix sockets in a private folder.

By default Jupyter picks free TCP ports, lets them go, and leaves the kernel to bind them a second
or more later. If another program takes one meanwhile, the kernel dies or never answers.
"""

import os
import socket
import tempfile
from pathlib import Path
from typing import Any

from jupyter_client.provisioning.local_provisioner import LocalProvisioner

__all__ = ["PROVISIONER", "SocketProvisioner"]

PROVISIONER = "vebias-sockets"  # its entry point in pyproject.toml


def _can_bind(path: Path) -> bool:
    """Try a socket, since the path may be too long or its file system may have none."""
    if os.name != "posix":
        return False
    try:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.bind(str(path))
    except OSError:
        return False
    path.unlink()
    return True


class SocketProvisioner(LocalProvisioner):
    """Start a kernel on Unix sockets, or on TCP as usual where there can be none."""

    _folder: tempfile.TemporaryDirectory[str] | None = None

    async def pre_launch(self, **kwargs: Any) -> dict[str, Any]:
        """Choose the sockets, before the connection file is written.

        Parameters
        ----------
        **kwargs
            Jupyter's options for the launch.

        Returns
        -------
        dict
            The options, completed.
        """
        manager: Any = self.parent
        if self._folder is None:  # a restart keeps its sockets
            self._folder = tempfile.TemporaryDirectory(prefix="vebias-")
            stem = Path(self._folder.name, "k")
            if _can_bind(Path(f"{stem}-1")):  # Jupyter numbers the five sockets so
                manager.transport, manager.ip, manager.cache_ports = "ipc", str(stem), False
        return await super().pre_launch(**kwargs)

    async def cleanup(self, restart: bool = False) -> None:
        """Remove the sockets' folder.

        Parameters
        ----------
        restart : bool
            True if the kernel is about to start again, and so needs it.
        """
        await super().cleanup(restart)
        if self._folder and not restart:
            self._folder.cleanup()
