"""Method `auto`: the sensor's own detector, run over a recording."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifesign.core.detector import REPORT_FRAMES
from lifesign.methods import summary
from lifesign.methods.engine import Engine
from lifesign.methods.stream import FULL_SCALE, to_stream
from lifesign.recording import Recording
from lifesign.result import Reading, Result, Verdict
from lifesign.settings import SAMPLE_RATE_HZ, DetectorSettings

REPORT_S = REPORT_FRAMES / SAMPLE_RATE_HZ
DWELL_S = 180.0
ENDED_S = 30.0


def analyze(recording: Recording, settings: DetectorSettings, engine: Engine) -> Result:
    stream = to_stream(recording)
    readings: list[Reading] = []
    for stretch in stream.stretches:
        part = engine.detect(stream.samples[stretch], settings)
        start_s = stretch.start / SAMPLE_RATE_HZ
        readings += [replace(r, time_s=start_s + r.time_s) for r in part] if start_s else part

    verdict = summary.overall(readings)
    rates = [r.breathing_bpm for r in readings if r.breathing_bpm is not None]
    levels = [r.clutter_dbfs for r in readings if r.clutter_dbfs is not None and r.dwell_s]
    return Result(
        method="auto",
        verdict=verdict,
        duration_s=recording.duration_s,
        sample_rate_hz=recording.sample_rate_hz,
        breathing_bpm=float(np.median(rates)) if rates else None,
        first_detection_s=summary.first_detection_s(readings),
        dwell_s=max((r.dwell_s for r in readings), default=0.0),
        clutter_rms=stream.unit * FULL_SCALE * 10 ** (float(np.median(levels)) / 20)
        if levels
        else None,
        warnings=(*recording.warnings, *stream.warnings, *_cautions(readings, verdict, settings)),
        timeline=tuple(readings),
    )


def _cautions(readings: list[Reading], verdict: Verdict, settings: DetectorSettings) -> list[str]:
    """What the one verdict leaves out."""
    cautions = []
    for hidden, cause in (
        (Verdict.FAULT, "the input was flat, stuck or clipped"),
        (Verdict.MOTION, "movement hid the scene"),
    ):
        count = sum(reading.verdict == hidden for reading in readings)
        if verdict != hidden and count and (hidden == Verdict.FAULT or count > len(readings) / 10):
            cautions.append(f"{cause} for {count * REPORT_S:.0f} s")
    found_s = [reading.time_s for reading in readings if reading.verdict == Verdict.BREATHING]
    if found_s and readings[-1].time_s - found_s[-1] >= ENDED_S:
        cautions.append(f"breathing was last found at {found_s[-1]:.0f} s, and not since")
    dwells = len(readings) * REPORT_S / DWELL_S
    if found_s and dwells > 2 and len(found_s) < 0.1 * len(readings):
        chance = 1 - (1 - settings.false_alarm_rate) ** dwells
        cautions.append(
            f"breathing was found for only {len(found_s) * REPORT_S:.0f} s; an empty scene watched "
            f"this long has up to a {chance:.0%} chance of a false alarm"
        )
    return cautions
