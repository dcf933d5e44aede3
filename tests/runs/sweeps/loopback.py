"""Keep a process on loopback: any other address is refused before it is contacted."""

import sys
from contextlib import contextmanager

LOOPBACK = "127.0.0.1"

_ADDRESS_AT = {"socket.connect": 1, "socket.bind": 1, "socket.sendto": 1}
_HOST_AT = {"socket.getaddrinfo": 0, "socket.gethostbyname": 0, "socket.gethostbyaddr": 0}
_listeners = []


def _audit(event, arguments):
    if not _listeners:
        return
    if event in _HOST_AT:
        host = arguments[_HOST_AT[event]]
    elif event in _ADDRESS_AT and isinstance(arguments[_ADDRESS_AT[event]], tuple):
        host = arguments[_ADDRESS_AT[event]][0]
    else:
        return
    _listeners[-1](host)
    if host not in (LOOPBACK, "::1"):
        raise PermissionError(f"{event} to {host!r} is not on loopback")


sys.addaudithook(_audit)


@contextmanager
def only_loopback(log):
    """Add to the file `log` each host that is asked for."""

    def note(host):
        with log.open("a") as file:
            print(host, file=file)

    _listeners.append(note)
    try:
        yield
    finally:
        _listeners.pop()


def hosts_in(log):
    return set(log.read_text().split()) - {"::1"}
