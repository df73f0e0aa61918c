"""Lines of the form `$SEQUENCE WORD KEY=VALUE ...*CRC`. docs/protocol.md has the rules."""

from lifecore import crc16

VERSION = 1
LONGEST = 320
TYPED_BY_HAND = b"????"


def encode(sequence: int, text: str) -> bytes:
    body = f"{sequence} {text}".encode()
    return b"$" + body + f"*{crc16(body):04X}\r\n".encode()


def decimal(value: int, one: int) -> str:
    """value / one, to three places."""
    thousandths = (abs(value) * 1000 + one // 2) // one
    return "{}{}.{:03d}".format("-" if value < 0 else "", thousandths // 1000, thousandths % 1000)


class Command:
    def __init__(self, sequence: int, word: str, fields: dict[str, str]) -> None:
        self.sequence = sequence
        self.word = word
        self.fields = fields


def _decode(line: bytes) -> Command | None:
    body, check = line[1:-5], line[-4:]
    if not 8 < len(line) <= LONGEST or line[:1] != b"$" or line[-5:-4] != b"*":
        return None
    if check != TYPED_BY_HAND and check != f"{crc16(body):04X}".encode():
        return None
    if min(body) < 32 or max(body) > 126:
        return None
    words = body.decode().split()
    if len(words) < 2 or not words[0].isdigit() or len(words[0]) > 5:
        return None
    fields = {}
    for word in words[2:]:
        pair = word.split("=")
        if len(pair) != 2:
            return None
        fields[pair[0]] = pair[1]
    return Command(int(words[0]), words[1], fields)


class Parser:
    """Takes bytes as they come. What is no valid line is counted in `bad`, and skipped."""

    def __init__(self, interruptible: bool) -> None:
        self.bad = 0
        self.quiet = True  # until a bad line; a good one sets it again, and so may the caller
        self._interruptible = interruptible
        self._line = b""

    def feed(self, data: bytes) -> list[Command]:
        """A Ctrl-C raises KeyboardInterrupt, but only where a line would begin, and only while
        the line is quiet. Otherwise it is taken for noise, and ends the line that it is in."""
        commands = []
        # A `$` begins a line wherever it stands, so that one cut short does not spoil the next.
        data = data.replace(b"\r", b"\n").replace(b"$", b"\n$").replace(b"\x03", b"\x03\n")
        for number, piece in enumerate(data.split(b"\n")):
            if number and self._line:
                line, self._line = self._line, b""
                if line == b"\x03" and self._interruptible and self.quiet:
                    raise KeyboardInterrupt
                command = _decode(line)
                self.quiet = command is not None
                if command is None:
                    self.bad += 1
                else:
                    commands.append(command)
            self._line = (self._line + piece)[: LONGEST + 1]
        return commands
