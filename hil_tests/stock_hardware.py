"""Runs in Unix MicroPython, and stands in for the board's `machine`, `pyb` and `time`.

The converter reads the file `counts`. When that is used up, LAST_WORDS arrive on the serial line,
and after them comes Ctrl-C.
"""

import sys

import micropython

PWRON_RESET, HARD_RESET, WDT_RESET, SOFT_RESET = 1, 2, 3, 0
LAST_WORDS = b""
RESETS = []
_levels, _ever_high, _counts, _arrived, _count = {}, set(), [], [], [0]


class Pin:
    IN, OUT, PULL_DOWN = 0, 1, 2

    def __init__(self, name, mode=IN, pull=None):
        self.name = name

    def value(self, level=None):
        if level is not None:
            _levels[self.name] = level
            _ever_high.update([self.name] * level)
        return _levels.get(self.name, 0)


class ADC:
    def __init__(self, pin):
        self._wired = pin.name == "A1"

    def read(self):
        return _count[0] if self._wired else 0


class Timer:
    running = None

    def __init__(self, number):
        pass

    def init(self, freq, callback):
        assert freq == 1280
        Timer.running = callback

    def deinit(self):
        Timer.running = None


class UART:
    def __init__(self, number, baudrate, rxbuf):
        assert (number, baudrate) == (2, 115200)

    def any(self):
        return len(_arrived[0]) if _arrived else 0

    def read(self, count):
        data, _arrived[0] = _arrived[0][:count], _arrived[0][count:]
        return data

    def write(self, data):
        sys.stdout.write(data.decode())


def idle():
    """One tick of the timer. As in a hard interrupt, the heap is locked."""
    if not _counts:
        _counts.append(open("counts", "rb"))  # noqa: PTH123, SIM115
    if raw := _counts[0].read(2):
        _count[0] = int.from_bytes(raw, "little")
        tick = Timer.running
        micropython.heap_lock()
        tick(None)
        micropython.heap_unlock()
    elif not _arrived:
        _arrived.append(LAST_WORDS)
    else:
        raise KeyboardInterrupt


def ticks_ms():
    return _counts[0].tell() // 2 * 1000 // 1280 if _counts else 0


def ticks_diff(later, earlier):
    return later - earlier


def reset():
    RESETS.append(True)


def reset_cause():
    return PWRON_RESET


def state():
    timer = "running" if Timer.running else "stopped"
    high = ",".join(sorted(name for name in _levels if _levels[name]))
    return f"timer {timer}; output was high: {'D11' in _ever_high}; now high: {high}"


sys.modules["machine"] = sys.modules["pyb"] = sys.modules["time"] = sys.modules[__name__]
