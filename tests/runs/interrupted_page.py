"""Run a page, and interrupt this process on entering a chosen function.

python -m tests.runs.interrupted_page QUALIFIED_NAME CODE
"""

import signal
import sys

from tests.runs.pages import page_of
from vebias.runs.execution import execute


def interrupt_on_entering(name):
    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_qualname == name:
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)

    sys.setprofile(watch)


if __name__ == "__main__":
    name, code = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    page = page_of(code)
    interrupt_on_entering(name)
    try:
        execute(page, "page")
    except KeyboardInterrupt:
        print("interrupted")
