"""What a user can set, for the core and for its float reference alike."""

from __future__ import annotations

from dataclasses import dataclass

from lifesign.errors import LifesignError

SAMPLE_RATE_HZ = 40
FALSE_ALARM_RATES = (0.1, 0.01, 0.001)


@dataclass(frozen=True, kw_only=True)
class DetectorSettings:
    """For method `auto`."""

    false_alarm_rate: float = 0.01
    """The chance of `breathing` at any moment of a 3-minute dwell on an empty scene."""

    def __post_init__(self) -> None:
        if self.false_alarm_rate not in FALSE_ALARM_RATES:
            raise LifesignError(
                f"no threshold is known for a false-alarm rate of {self.false_alarm_rate}; "
                "choose 0.1, 0.01 or 0.001"
            )


@dataclass(frozen=True, kw_only=True)
class ChainSettings:
    """For methods `ale` and `fir`. The defaults are Li 2015's; counts are samples at 40 Hz."""

    baseline_span: int = 300
    skipped_lags: int = 200
    order: int = 300
    """The enhancer has this many taps, and the low-pass one more."""
    delay: int = 50
    step: float = 2**-10
    """The enhancer's step, which the paper does not give."""
    cutoff_hz: float = 1.0
    segment: int = 2048
    overlap: int = 1024
    taper: bool = False
    band_hz: tuple[float, float] = (0.1, 0.65)
    peak_width_hz: float = 0.05
    threshold_db: float = 10.0

    def __post_init__(self) -> None:
        nyquist_hz = SAMPLE_RATE_HZ / 2
        limits: dict[str, tuple[float, float]] = {
            "baseline_span": (1, 7200),
            "skipped_lags": (0, 3000),
            "order": (2, 511),
            "delay": (1, 3000),
            "step": (2**-16, 1),
            "cutoff_hz": (0.01, nyquist_hz),
            "segment": (16, 2048),
            "overlap": (0, self.segment - 1),
            "peak_width_hz": (0, nyquist_hz),
            "threshold_db": (-100, 100),
        }
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            if not low <= value <= high:
                raise LifesignError(f"{name} is {value}; choose {low:g} to {high:g}")
            if self.__dataclass_fields__[name].type == "int" and not hasattr(value, "__index__"):
                raise LifesignError(f"{name} is {value}; choose a whole number")
        if self.segment & (self.segment - 1):
            raise LifesignError(f"segment is {self.segment}; choose a power of two")
        low, high = self.band_hz
        bin_hz = SAMPLE_RATE_HZ / self.segment
        if not (low >= 0.001 and low + bin_hz <= high <= nyquist_hz):
            raise LifesignError(
                f"band_hz is {low:g} to {high:g}; choose a band within 0.001 to {nyquist_hz:g} Hz "
                f"that is at least one bin ({bin_hz:.3f} Hz) wide"
            )


Settings = DetectorSettings | ChainSettings
