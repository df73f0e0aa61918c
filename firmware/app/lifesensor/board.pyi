"""All that the glue asks of a board. To add one, write a class like this."""

from typing import Protocol

class Board(Protocol):
    name: str
    clock: str
    reset_cause: str
    channels: int
    """As strapped; the host can set another number."""
    repl_on_line: bool
    """Whether the REPL shares the protocol's serial line."""

    def claim(self) -> None:
        """From now on, `feed` must be called every few seconds."""

    def release(self) -> None:
        """Stops sampling and the watchdog, and shows red."""

    def sample_into(self, intake: bytearray | None, /) -> None:
        """Has an interrupt put conversions into this intake, at 1280 Hz; None stops it."""

    def read(self) -> bytes: ...
    def write(self, data: bytes, /) -> None: ...
    def sleep_ms(self, duration: int, /) -> None:
        """Returns early if a byte has arrived."""

    def ticks_ms(self) -> int:
        """Wraps at 2**30."""

    def feed(self) -> None: ...
    def show(self, outputs: int, /) -> None:
        """Bits 0 to 4: the output pin, then the green, orange, red and blue lights."""

    def button(self) -> bool: ...
    def health(self) -> tuple[int | None, int | None]:
        """Received bytes that were lost, and bytes of stack never used, where they are known."""

    def give_up(self) -> None:
        """Resets the chip."""
