"""Where chunks are computed: a thread pool, or Dask behind the same `concurrent.futures` face."""

import asyncio
import logging
import reprlib
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from vebias import __version__
from vebias.runs.sweeps.encoding import Tally
from vebias.runs.sweeps.plan import Chunk
from vebias.runs.sweeps.spec import Spec
from vebias.runs.sweeps.work import compute_file, compute_remotely

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10.0

_POLL_SECONDS = 2.0
_AHEAD = 2  # chunks in flight for each thread, so that none waits for its next
_RESUME = "Finished chunks are kept; run the sweep again to resume"


class Pool(NamedTuple):
    """A way to start a chunk, and to ask how many can run at once just now."""

    submit: Callable[[Chunk], Future[tuple[bytes, Tally]]]
    threads: Callable[[], int]


def results(pool: Pool, chunks: Iterable[Chunk]) -> Iterator[tuple[Chunk, bytes, Tally]]:
    """Compute chunks as they are needed, and give each as it finishes.

    Parameters
    ----------
    pool : Pool
        Where to compute them.
    chunks : iterable of Chunk
        Read only a little ahead of the work.

    Yields
    ------
    tuple
        A chunk, the content of its file, and its tally.
    """
    waiting = iter(chunks)
    running: dict[Future[tuple[bytes, Tally]], Chunk] = {}
    while True:
        room = _AHEAD * max(pool.threads(), 1) - len(running)
        running |= {pool.submit(chunk): chunk for chunk in islice(waiting, max(room, 0))}
        if not running:
            return
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            chunk = running.pop(future)
            if future.cancelled():
                raise ConnectionError(f"the scheduler was lost, or cancelled the work. {_RESUME}")
            if error := future.exception():
                cause = str(error) or type(error).__name__
                raise RuntimeError(f"a chunk failed: {cause.rstrip('.')}. {_RESUME}") from error
            yield chunk, *future.result()


@contextmanager
def local_pool(spec: Spec, threads: int) -> Iterator[Pool]:
    """Open a pool of threads, which stop within a block of replicates when it is left.

    Parameters
    ----------
    spec : Spec
        The sweep.
    threads : int
        How many.

    Yields
    ------
    Pool
        Ready for chunks.
    """
    stop, executor = threading.Event(), ThreadPoolExecutor(threads)
    try:
        yield Pool(lambda chunk: executor.submit(compute_file, spec, chunk, stop), lambda: threads)
    finally:
        stop.set()
        executor.shutdown(cancel_futures=True)


async def _require_scheduler(address: str) -> None:
    """Ask who is there. A Client would wait for ever on a port that accepts and stays silent."""
    from distributed import Security, rpc

    options = Security().get_connection_args("client")
    try:
        async with (
            asyncio.timeout(CONNECT_SECONDS),
            rpc(address, connection_args=options) as server,
        ):
            kind = (await server.identity())["type"]
    except TimeoutError:
        raise TimeoutError(f"no answer in {CONNECT_SECONDS:g} seconds") from None
    if kind in ("Worker", "Nanny"):
        raise ConnectionError("that is a worker's address")


def _connect(address: str) -> "Client":
    from distributed import Client
    from distributed.comm.addressing import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise ValueError(
            f"scheduler must be an address such as tcp://HOST:8786; got {reprlib.repr(address)}"
        )
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
            thread.submit(asyncio.run, _require_scheduler(address)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask raises many kinds, according to what answers
        raise ConnectionError(
            f"cannot reach a Dask scheduler at {address} ({str(error) or type(error).__name__}); "
            "check the address, and that `dask scheduler` is running there"
        ) from error


class _Cluster:
    """The size of a cluster, which may grow or shrink during a sweep."""

    def __init__(self, client: "Client") -> None:
        self._client, self._address = client, getattr(client.scheduler, "address", "")
        self._threads, self._asked = -1, -_POLL_SECONDS

    @contextmanager
    def in_touch(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise ConnectionError(
                f"the scheduler at {self._address} was lost. {_RESUME}"
            ) from error

    def threads(self) -> int:
        if time.monotonic() - self._asked >= _POLL_SECONDS:
            with self.in_touch():
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                message = f"the scheduler at {self._address} has no workers; waiting for one"
                warnings.warn(message, stacklevel=1)
            self._threads, self._asked = threads, time.monotonic()
        return self._threads


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Keep a lost connection to our one message; Dask would log tracebacks besides."""
    with ExitStack() as stack:
        # Dask gives each of these a level of its own.
        for name in ("distributed", "distributed.client", "tornado.application"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


@contextmanager
def dask_pool(spec: Spec, scheduler: "str | Client") -> Iterator[Pool]:
    """Connect to a scheduler. Results come back through it, so workers need none of our files.

    Parameters
    ----------
    spec : Spec
        The sweep.
    scheduler : str or Client
        An address, or an open client, which is left open.

    Yields
    ------
    Pool
        Ready for chunks.
    """
    try:
        from distributed import Client
    except ImportError:
        raise RuntimeError(
            "a scheduler needs Dask, which is not installed; install vebias with its cluster "
            "extra, or run: pip install distributed"
        ) from None
    with ExitStack() as stack:
        if isinstance(scheduler, str):
            stack.enter_context(_without_dask_logs())
            client = _connect(scheduler)
            stack.callback(client.close)
        elif isinstance(scheduler, Client) and scheduler.status == "running":
            client = scheduler
        else:
            raise ValueError(
                f"scheduler must be an address or an open Client; got {reprlib.repr(scheduler)}"
            )
        cluster, executor = _Cluster(client), client.get_executor(pure=False)
        if client is scheduler:
            stack.callback(executor.shutdown, wait=False)  # cancels our tasks, and no others

        def submit(chunk: Chunk) -> Any:
            with cluster.in_touch():
                return executor.submit(compute_remotely, __version__, spec.text, *chunk)

        yield Pool(submit, cluster.threads)
