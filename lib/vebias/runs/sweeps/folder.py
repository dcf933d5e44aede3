"""A sweep's folder. Parquet readers pass over names that begin with "_" or ".", so ours do."""

import errno
import json
import os
import re
import reprlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from vebias import __version__
from vebias.runs.sweeps.plan import Chunk, is_partial
from vebias.runs.sweeps.spec import Spec

MANIFEST = "_sweep.json"
FORMAT_VERSION = 1

_LOCK = ".sweep-lock"
_TEMPORARY = ".sweep-writing"
_PARTIAL = "_partial"
_LITTER = (_LOCK, _TEMPORARY, ".DS_Store")
_LIBRARIES = ("numpy", "scipy", "numba")
_PART = re.compile(r"part-\d{10}-\d{11}\.parquet")


def _difference(earlier: dict[str, Any], now: dict[str, Any]) -> str:
    """Name the first setting in which two specs differ."""
    before, after = earlier | earlier["grid"], now | now["grid"]
    for name, value in after.items():
        if name != "grid" and before.get(name) != value:
            there, here = reprlib.repr(before.get(name)), reprlib.repr(value)
            if there == here:
                return f"{name} has other values"
            return f"{name} is {there} there and {here} here"
    return ""


def _obstacle(manifest: dict[str, Any], spec: Spec) -> str:
    """Say why a spec cannot resume the folder that has this manifest; empty if it can."""
    if (found := manifest["format_version"]) != FORMAT_VERSION:
        return f"has format {reprlib.repr(found)}, and this vebias resumes format {FORMAT_VERSION}"
    release = manifest["versions"]["vebias"]
    if manifest["spec"]["model"] == spec.model and manifest["revision"] != spec.engine.revision:
        return (
            f"was started by vebias {release}, whose {spec.model} model gives other rows, "
            "and only that version can resume it"
        )
    difference = _difference(manifest["spec"], json.loads(spec.text))
    return difference and f"holds a different sweep ({difference})"


class Folder:
    """Where one spec's chunks go. Only the holder of `claim` may write."""

    def __init__(self, path: str | os.PathLike[str], spec: Spec) -> None:
        if not isinstance(path, str | os.PathLike) or path == "":
            raise ValueError(f"output must be a folder's path; got {reprlib.repr(path)}")
        self.path, self._spec = Path(path).expanduser(), spec

    def check(self) -> None:
        """Refuse a folder unless it is new, empty, or an earlier run of the same spec."""
        path = self.path
        nearest = next(at for at in (path, *path.absolute().parents) if os.path.lexists(at))
        if not nearest.is_dir():
            raise ValueError(f"cannot write to {path}: {nearest} is not a folder")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise ValueError(f"cannot write to {path}: no permission to write in {nearest}")
        if (path / MANIFEST).exists() or (path.exists() and self._holds_anything()):
            self._check_manifest()

    def _holds_anything(self) -> bool:
        return any(entry.name not in _LITTER for entry in self.path.iterdir())

    def _check_manifest(self) -> None:
        try:
            obstacle = _obstacle(json.loads((self.path / MANIFEST).read_text("utf-8")), self._spec)
        except FileNotFoundError:
            obstacle = "is not empty and is not a sweep"
        except (ValueError, KeyError, TypeError):
            obstacle = f"has a damaged {MANIFEST}"
        if obstacle:
            raise ValueError(f"{self.path} {obstacle}; choose a new or empty folder")

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other commands out. The system frees the lock however this process ends."""
        with self._explaining_errors():
            self.path.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path / _LOCK)
            try:
                lock.acquire(timeout=0)
            except Timeout:
                raise RuntimeError(
                    f"another sweep is running in {self.path}; wait for it to end, or stop it"
                ) from None
        try:
            self.check()  # another command may have come and gone since the first look
            (self.path / _TEMPORARY).unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            cause = error.strerror or str(error)
            problem = f"the disk is full or over a limit ({cause})" if full else cause
            raise OSError(
                f"cannot write to {self.path}: {problem}. Finished chunks are kept; "
                f"{'make room' if full else 'put that right'} and run the sweep again to resume"
            ) from error

    def _write(self, target: Path, content: bytes) -> None:
        temporary = self.path / _TEMPORARY
        try:
            with self._explaining_errors():
                target.parent.mkdir(exist_ok=True)
                with temporary.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())  # or a power cut could leave the name without the data
                temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()

    def write_manifest(self, totals: dict[str, int] | None = None) -> None:
        """Record the spec and, once every chunk is there, the totals."""
        versions = {"vebias": __version__} | {name: version(name) for name in _LIBRARIES}
        with suppress(FileNotFoundError):  # a resumed sweep keeps those that started it
            versions = json.loads((self.path / MANIFEST).read_text("utf-8"))["versions"]
        manifest = {
            "format_version": FORMAT_VERSION,
            "revision": self._spec.engine.revision,
            "complete": totals is not None,
            "totals": totals,
            "versions": versions,
            "spec": json.loads(self._spec.text),
        }
        self._write(self.path / MANIFEST, json.dumps(manifest, indent=1).encode())

    def file(self, chunk: Chunk) -> Path:
        """Name a chunk's file, so that the names sort as the rows do."""
        name = f"part-{chunk.sets.start:010}-{chunk.replicates.start:011}.parquet"
        return self.path / _PARTIAL / name if is_partial(self._spec, chunk) else self.path / name

    def write(self, chunk: Chunk, content: bytes) -> None:
        """Store a chunk wholly or not at all."""
        self._write(self.file(chunk), content)

    def parts(self) -> set[Path]:
        """List the files that are named as chunks."""
        found = (*self.path.glob("part-*"), *(self.path / _PARTIAL).glob("part-*"))
        return {path for path in found if _PART.fullmatch(path.name)}

    def strangers(self) -> list[str]:
        """List what else a Parquet reader would try to open."""
        names = (entry.name for entry in self.path.iterdir())
        return sorted(name for name in names if name[0] not in "._" and not _PART.fullmatch(name))

    def drop_partial(self) -> None:
        """Remove the shares of summaries, once all are merged."""
        shutil.rmtree(self.path / _PARTIAL, ignore_errors=True)
