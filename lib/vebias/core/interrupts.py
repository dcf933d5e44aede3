"""Put off Ctrl-C and termination, which could otherwise surface on any line of any library."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

__all__ = ["interrupts_held"]


@contextmanager
def interrupts_held(on_arrival: Callable[[], None] | None = None) -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block ends, even if it ends in an error.

    Parameters
    ----------
    on_arrival : callable, optional
        Called as each signal arrives, to bring the block to an early end. It must not raise.

    Yields
    ------
    None
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # Python interrupts no other thread
        return
    received: list[int] = []

    def hold(number: int, _: FrameType | None) -> None:
        received.append(number)
        if on_arrival:
            on_arrival()

    previous = {
        number: signal.signal(number, hold)
        for number in (signal.SIGINT, signal.SIGTERM)
        # A background job ignores Ctrl-C, and a handler set outside Python cannot be put back.
        if signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
