"""The same board under stock MicroPython, through the documented `machine` and `pyb`.

The REPL stays on USB. A hardware watchdog could not be stopped for it, so the sampling timer
keeps the watch instead: it catches a hung loop, but not a hung interrupt.
"""

import time

import lifecore
import machine
import pyb

_WATCH_TICKS = 8 * lifecore.ADC_RATE_HZ
_OUTPUTS = ("D11", "D12", "D13", "D14", "D15")
_RED = 8


class StockBoard:
    name = "stock"
    clock = "unknown"
    repl_on_line = False

    def __init__(self) -> None:
        causes = {
            machine.PWRON_RESET: "power",
            machine.HARD_RESET: "pin",
            machine.WDT_RESET: "watchdog",
            machine.SOFT_RESET: "software",
        }
        self.reset_cause = causes.get(machine.reset_cause(), "unknown")
        self.channels = 1 + machine.Pin("E7", machine.Pin.IN, machine.Pin.PULL_DOWN).value()
        self._button = machine.Pin("A0", machine.Pin.IN, machine.Pin.PULL_DOWN)
        self._outputs = [machine.Pin(name, machine.Pin.OUT) for name in _OUTPUTS]
        self._uart = machine.UART(2, 115200, rxbuf=1024)
        self._i = pyb.ADC(pyb.Pin("A1"))
        self._q = pyb.ADC(pyb.Pin("B0"))
        self._timer = pyb.Timer(7)
        self._intake: bytearray | None = None
        self._hunger = 0

    def _tick(self, _timer: pyb.Timer) -> None:
        """A hard interrupt, so it may allocate nothing."""
        if self._intake is not None:
            lifecore.intake_put(self._intake, self._i.read(), self._q.read())
        self._hunger += 1
        if self._hunger > _WATCH_TICKS:
            machine.reset()

    def claim(self) -> None:
        self._hunger = 0
        self._timer.init(freq=lifecore.ADC_RATE_HZ, callback=self._tick)

    def release(self) -> None:
        self._timer.deinit()
        self._intake = None
        self.show(_RED)

    def sample_into(self, intake: bytearray | None) -> None:
        self._intake = intake

    def read(self) -> bytes:
        waiting = min(self._uart.any(), 128)
        return (self._uart.read(waiting) or b"") if waiting else b""

    def write(self, data: bytes) -> None:
        self._uart.write(data)

    def sleep_ms(self, duration: int) -> None:
        since = time.ticks_ms()
        while not self._uart.any() and time.ticks_diff(time.ticks_ms(), since) < duration:
            machine.idle()

    def ticks_ms(self) -> int:
        return time.ticks_diff(time.ticks_ms(), 0) & 0x3FFFFFFF

    def feed(self) -> None:
        self._hunger = 0

    def show(self, outputs: int) -> None:
        for bit, pin in enumerate(self._outputs):
            pin.value(outputs >> bit & 1)

    def button(self) -> bool:
        return bool(self._button.value())

    def health(self) -> tuple[int | None, int | None]:
        return None, None

    def give_up(self) -> None:
        machine.reset()
