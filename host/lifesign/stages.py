"""What each stage gives, in the same form from the core and from its float reference."""

from __future__ import annotations

from dataclasses import dataclass

from lifesign.recording import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class ChainStages:
    """The chain of Li 2015. Arrays are in the input's units, or their powers."""

    baseline: Floats
    correlation: Floats
    filtered: Floats
    power: Floats
    peak_bin: int
    snr_db: float
    rate_bpm: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Clues:
    """What the detector's network weighs, for each report from the tenth second on."""

    rows: Floats
    """Reports by rows by points of the frequency grid."""
    context: Floats
    """Reports by values."""
