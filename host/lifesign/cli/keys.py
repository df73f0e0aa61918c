"""Single keys from the terminal, while the main thread waits on the sensor."""

from __future__ import annotations

import os
import select
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


def are_available() -> bool:
    """A job in the background would be stopped if it touched the terminal."""
    with suppress(OSError, AttributeError):
        return sys.stdin.isatty() and os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return False


@contextmanager
def listening(actions: dict[str, Callable[[], object]]) -> Iterator[None]:
    """The actions run in another thread. The terminal is left as it was found."""
    if not are_available():
        yield
        return
    import termios
    import tty

    terminal, ended = sys.stdin.fileno(), threading.Event()

    def listen() -> None:
        with suppress(OSError):
            while not ended.is_set():
                if select.select([terminal], [], [], 0.1)[0]:
                    if not (typed := os.read(terminal, 64)):
                        return
                    # F3 ends in an R, and a paste may hold any letter. Neither may end a dwell.
                    actions.get(typed.decode("latin-1").lower(), lambda: None)()

    before = termios.tcgetattr(terminal)
    thread = threading.Thread(target=listen, daemon=True)
    tty.setcbreak(terminal)
    try:
        thread.start()
        yield
    finally:
        ended.set()
        thread.join()
        with suppress(termios.error):  # it may have hung up
            termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
