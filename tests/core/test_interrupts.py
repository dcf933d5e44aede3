import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from vebias.core.interrupts import interrupts_held


@pytest.fixture(params=[signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
def stop(request):
    previous = signal.signal(request.param, signal.default_int_handler)
    yield request.param
    signal.signal(request.param, previous)


def test_a_signal_is_announced_at_once_and_raised_at_the_end(stop):
    events = []
    with pytest.raises(KeyboardInterrupt), interrupts_held(lambda: events.append("arrived")):
        signal.raise_signal(stop)
        events.append("finished")
    assert events == ["arrived", "finished"]
    assert signal.getsignal(stop) is signal.default_int_handler


def test_an_error_in_the_block_does_not_lose_the_signal(stop):
    with pytest.raises(KeyboardInterrupt), interrupts_held():
        signal.raise_signal(stop)
        raise OSError


def test_an_ignored_signal_stays_ignored(stop):
    events = []
    signal.signal(stop, signal.SIG_IGN)
    with interrupts_held(lambda: events.append("arrived")):
        signal.raise_signal(stop)
    assert not events


def test_another_thread_leaves_the_handlers_alone(stop):
    def handler_within():
        with interrupts_held():
            return signal.getsignal(stop)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(handler_within).result() is signal.default_int_handler
