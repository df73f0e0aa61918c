"""The verdict as lights, and as a pin that is high only for `breathing`."""

_PIN, _GREEN, _ORANGE, _RED, _BLUE = 1, 2, 4, 8, 16


def outputs(verdict: str, now_ms: int) -> int:
    """Something always shows, so that a dark board is a dead one."""
    if verdict == "breathing":
        return _PIN | _GREEN
    if verdict == "motion":
        return _ORANGE
    if verdict == "no_sign":
        return _BLUE
    if verdict == "listening":
        return _BLUE if now_ms & 512 else 0
    return _RED
