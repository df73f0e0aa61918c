"""A person's echo: breaths, heartbeats and movement, as phase modulation."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lifesign.recording import Floats, Span
from lifesign.simulate.noise import slow
from lifesign.simulate.scene import Breathing, Person, Radar

MOVEMENT_MM = 40.0
EDGE_S = 0.5


def echo(
    rng: np.random.Generator, time_s: Floats, person: Person, radar: Radar
) -> tuple[NDArray[np.complex128], float | None]:
    """The echo at unit amplitude, and the median rate of the breaths that were drawn."""
    count, rate_hz = len(time_s), radar.sample_rate_hz
    chest_mm, breathing_bpm = np.zeros(count), None
    if person.breathing is not None:
        chest_mm, breathing_bpm = _breaths(rng, time_s, person.breathing)
    pulse_mm = person.heart_mm * _heartbeats(rng, time_s, person.heart_bpm)

    def sway_mm() -> Floats | float:
        return person.sway_mm and person.sway_mm * slow(rng, count, rate_hz, person.sway_s)

    body_mm = sway_mm()
    moving = sum((_window(time_s, span) for span in person.movements_s), np.zeros(count))

    total = np.zeros(count, dtype=complex)
    for part in range(person.parts):
        size, depth, lag_s, phase = 1.0, 1.0, 0.0, person.phase_rad
        if part:
            size, depth, lag_s, phase = rng.uniform((0.2, 0.2, -0.3, 0), (0.9, 1.2, 0.3, 2 * np.pi))
        range_mm = depth * np.interp(time_s - lag_s, time_s, chest_mm) + pulse_mm + body_mm
        if part:
            range_mm += 0.5 * sway_mm()
        if person.movements_s:
            speed_mm_s = 2 * MOVEMENT_MM * moving * slow(rng, count, rate_hz, 0.5)
            range_mm = range_mm + np.cumsum(speed_mm_s) / rate_hz
        total += size * np.exp(1j * (phase + radar.radians_per_mm * range_mm))
    if person.movements_s:
        # Limbs and trunk return more than the patch of chest that breathes.
        total *= 1 + 2 * moving * np.abs(1 + slow(rng, count, rate_hz, 0.5))
    if person.present_s is not None:
        total *= _window(time_s, person.present_s)
    return total, breathing_bpm


def _breaths(
    rng: np.random.Generator, time_s: Floats, model: Breathing
) -> tuple[Floats, float | None]:
    """Chest position in mm about mid-breath, and the median rate."""
    if model.trace is not None:
        return model.depth_mm * np.resize(model.trace, len(time_s)), model.rate_bpm
    period_s = 60 / model.rate_bpm
    count = int(2 * time_s[-1] / period_s) + 8
    periods = period_s * np.exp(
        model.period_variation * rng.standard_normal(count)
        + model.wander * slow(rng, count, 1.0, 10.0)
    )
    starts = np.cumsum(periods) - periods - rng.uniform() * periods[0]
    depths = model.depth_mm * np.exp(model.depth_variation * rng.standard_normal(count))
    cycle = 2 * np.pi * (starts / model.waxing_period_s + rng.uniform())
    depths *= 1 - model.waxing * (1 + np.cos(cycle)) / 2
    for start, stop in model.pauses_s:
        depths[(starts + periods > start) & (starts < stop)] = 0.0

    index = np.searchsorted(starts, time_s, side="right") - 1
    progress = (time_s - starts[index]) / periods[index]
    moving = 1 - model.rest_share
    inhale = model.inhale_share * np.exp(model.shape_variation * rng.standard_normal(count))
    inhale = np.minimum(inhale, 0.8 * moving)[index]
    exhaled = np.clip((progress - inhale) / (moving - inhale), 0, 1)
    angle = np.pi * (np.minimum(progress / inhale, 1) + exhaled)
    position = depths[index] * (1 - np.cos(angle)) / 2 - model.depth_mm / 2
    taken = (starts < time_s[-1]) & (depths > 0)
    return position, float(60 / np.median(periods[taken])) if taken.any() else None


def _heartbeats(rng: np.random.Generator, time_s: Floats, rate_bpm: float) -> Floats:
    """One pulse of unit height a beat, with 3% variation from beat to beat."""
    count = int(1.2 * time_s[-1] * rate_bpm / 60) + 4
    intervals = 60 / rate_bpm * np.exp(0.03 * rng.standard_normal(count))
    beats = np.cumsum(intervals) - (1 + rng.uniform()) * intervals[0]
    cycles = np.interp(time_s, beats, np.arange(count))
    return np.asarray(np.exp(1.5 * (np.cos(2 * np.pi * cycles) - 1)))


def _window(time_s: Floats, span: Span) -> Floats:
    """1 within the span and 0 outside, with short ramps just outside its ends."""
    return np.asarray(np.clip(1 + np.minimum(time_s - span[0], span[1] - time_s) / EDGE_S, 0, 1))
