"""The sending side of the serial line."""

from lifesensor import protocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from lifesensor.board import Board

_DUMP_BYTES = 128


class Link:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._sequence = 0

    def send(self, text: str) -> None:
        self._board.write(protocol.encode(self._sequence, text))
        self._sequence = (self._sequence + 1) & 0xFFFF

    def dump(self, name: str, memory: bytearray, start: int, size: int, exponent: int) -> None:
        self.send(f"block name={name} size={size} exponent={exponent}")
        for at in range(0, size, _DUMP_BYTES):
            piece = memory[start + at : start + min(at + _DUMP_BYTES, size)]
            self.send(f"data at={at} hex={bytes(piece).hex()}")
            self._board.feed()
