"""Things that stand between the tests and the emulator."""

import os
import select
import threading
import time
import tty
from contextlib import contextmanager, suppress

from mpremote.transport_serial import SerialTransport

PATIENCE_S = 60


def until(link, done):
    """All messages up to the point at which done(messages) holds."""
    messages, deadline = [], time.monotonic() + PATIENCE_S
    while not done(messages):
        assert time.monotonic() < deadline, f"gave up after {messages[-3:]}"
        messages += link.receive(0.1)
    return messages


def named(word, messages):
    return [message for message in messages if message.word == word]


@contextmanager
def repl(port):
    """The raw REPL after a soft reset, through stock mpremote."""
    transport = SerialTransport(port, baudrate=115200)
    try:
        transport.enter_raw_repl()
        yield transport
    finally:
        transport.close()


class Cable:
    """A serial cable from `port` to `path`, which can mangle what it carries, and be pulled."""

    def __init__(self, port, path, mangle=lambda data, to_sensor: data):
        self.path, self._mangle = path, mangle
        self._sensor = os.open(port, os.O_RDWR | os.O_NOCTTY)
        self._ends = None
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._carry)

    def __enter__(self):
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._stop.set()
        self._thread.join()
        self.pull()
        os.close(self._sensor)

    def plug_in(self):
        far, near = os.openpty()
        tty.setraw(near)
        os.set_blocking(far, False)
        self.path.symlink_to(os.ttyname(near))
        self._ends = far, near

    def pull(self):
        with self._lock:
            self.path.unlink(missing_ok=True)
            for end in self._ends or ():
                os.close(end)
            self._ends = None

    def to_sensor(self, data):
        os.write(self._sensor, data)

    def _carry(self):
        while not self._stop.is_set():
            time.sleep(0.002)
            with self._lock:
                host = self._ends[:1] if self._ends else ()
                for source in select.select([self._sensor, *host], [], [], 0)[0]:
                    data = self._mangle(os.read(source, 4096), source != self._sensor)
                    for sink in host if source == self._sensor else [self._sensor]:
                        with suppress(BlockingIOError):
                            os.write(sink, data)
