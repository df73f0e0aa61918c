"""What an analysis found."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Verdict(str, Enum):
    LISTENING = "listening"
    """Too little data yet."""
    BREATHING = "breathing"
    """Breathing found, at the stated false-alarm rate."""
    HEARTBEAT = "heartbeat"
    """A pulse, but no breathing: an emergency."""
    MOTION = "motion"
    """Large movement hides the scene."""
    NO_SIGN = "no_sign"
    """Nothing found so far. It does not mean that nobody is there."""
    FAULT = "fault"
    """The sensor is blind: its input is flat, stuck or clipped."""

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the sensor says at one moment. None means unknown."""

    time_s: float
    verdict: Verdict
    breathing_bpm: float | None = None
    dwell_s: float = 0.0
    """How long this spot has been watched without a break."""
    evidence: float | None = None
    """Log odds of breathing in nats for `auto`; the SNR in dB for `ale` and `fir`."""
    threshold: float | None = None
    """The evidence that `breathing` needs."""
    clutter_dbfs: float | None = None
    """Typical RMS of all that moves within 0.05-4 Hz, in dB of full scale."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer for a whole recording. None means unknown."""

    method: str
    verdict: Verdict
    duration_s: float
    sample_rate_hz: float
    breathing_bpm: float | None = None
    heart_bpm: float | None = None
    first_detection_s: float | None = None
    snr_db: float | None = None
    dwell_s: float | None = None
    """The longest unbroken watch."""
    clutter_rms: float | None = None
    """Typical RMS of all that moves within 0.05-4 Hz, in the recording's units."""
    warnings: tuple[str, ...] = ()
    timeline: tuple[Reading, ...] = ()
