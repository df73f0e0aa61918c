"""Method `fit`: Zhang's model by maximum likelihood, with no random search."""

from __future__ import annotations

import math

from lifesign.estimate import likelihood
from lifesign.estimate.arc import Arc, Shape, find_arc
from lifesign.estimate.chest_model import Sinusoid
from lifesign.estimate.phase_track import PhaseTrack
from lifesign.estimate.support import Support, support
from lifesign.methods.engine import Engine
from lifesign.methods.windows import Estimate, Window, slide, whole_window
from lifesign.recording import Recording
from lifesign.result import Result, StandardErrors
from lifesign.settings import FitSettings
from lifesign.stages import Stage

MOST_HEART_MM = 1.1
MISFIT = 10.0  # power left near a line, over the noise's, from which on the model does not hold


def analyze(recording: Recording, settings: FitSettings, _engine: Engine) -> Result:
    return slide(recording, settings, "fit", estimate)


def estimate(window: Window) -> Estimate:
    arc, per_mm = find_arc(window.samples, window.rate_hz), window.radians_per_mm
    found = likelihood.fit(
        window.samples, window.rate_hz, arc, window.bands_hz, MOST_HEART_MM * per_mm
    )
    breathing, heart = found.breathing, found.heart
    for_breathing, for_heart = support(found.track, (breathing, heart), window.bands_hz)
    errors_of, is_lone = found.errors, for_heart.chance >= window.alarm_chance
    if (
        is_lone
        and breathing.frequency_hz >= window.bands_hz[1][0]
        and breathing.amplitude <= MOST_HEART_MM * per_mm
    ):
        # One rhythm of a heart's rate and size is not called breathing: that would hide an
        # emergency.
        breathing, heart, errors_of = heart, breathing, errors_of[::-1]
        for_breathing, for_heart = for_heart, for_breathing
    # Without an arc the phase is a random walk, in which lines come easily.
    chance = 1.0 if arc.shape is Shape.CLOUD else for_breathing.chance
    # A drift that the model lacks pulls the slowest sinusoid against the band's lower edge.
    breathes = breathing.frequency_hz > window.bands_hz[0][0] and window.shows_breathing(
        breathing.frequency_hz, chance
    )
    beats = for_heart.chance < window.alarm_chance and (breathes or arc.shape is not Shape.CLOUD)
    warnings = list(cautions(arc, for_breathing, for_heart) if breathes or beats else ())
    if beats and not breathes and heart.frequency_hz < window.bands_hz[0][1]:
        warnings.append("the one rhythm that was found could also be fast, shallow breathing")

    values: dict[str, float | None] = {}
    errors: dict[str, float] = {}
    for name, sinusoid, (hz, rad), backing, holds in (
        ("breathing", breathing, errors_of[0], for_breathing, breathes),
        ("heart", heart, errors_of[1], for_heart, beats),
    ):
        widening = math.sqrt(backing.excess)
        values[f"{name}_bpm"] = values[f"{name}_mm"] = None
        if holds:
            values[f"{name}_bpm"], errors[f"{name}_bpm"] = (
                60 * sinusoid.frequency_hz,
                60 * hz * widening,
            )
        if arc.is_scaled and (holds or (name == "breathing" and beats)):
            values[f"{name}_mm"], errors[f"{name}_mm"] = (
                sinusoid.amplitude / per_mm,
                rad / per_mm * widening,
            )
    return Estimate(
        has_breathing=breathes,
        has_pulse=beats,
        breathing_bpm=values["breathing_bpm"],
        heart_bpm=values["heart_bpm"],
        breathing_mm=values["breathing_mm"],
        heart_mm=values["heart_mm"],
        errors=StandardErrors(**errors),
        warnings=tuple(warnings),
    )


def stages(recording: Recording, settings: FitSettings) -> list[Stage]:
    window = whole_window(recording, settings)
    arc = find_arc(window.samples, window.rate_hz)
    found = likelihood.fit(
        window.samples, window.rate_hz, arc, window.bands_hz, MOST_HEART_MM * window.radians_per_mm
    )
    return model_stages(
        found.track, found.breathing, found.heart, window.radians_per_mm if arc.is_scaled else None
    )


def model_stages(
    track: PhaseTrack, breathing: Sinusoid, heart: Sinusoid, per_mm: float | None
) -> list[Stage]:
    breaths, beats, levels = breathing.at(track.time_s), heart.at(track.time_s), track.levels()
    left = track.phase - breaths - beats
    left = (left - (levels @ left / levels.sum(axis=1)) @ levels) * track.calm
    return [
        Stage(title, values / (per_mm or 1), track.rate_hz, "mm" if per_mm else "")
        for title, values in (
            ("The chest's movement, without jolts", breaths + beats + left),
            ("Less the fitted breathing", beats + left),
            ("Less the fitted heartbeat too", left),
        )
    ]


def cautions(arc: Arc, *supports: Support) -> tuple[str, ...]:
    """What any fit of two sinusoids must own to."""
    found = []
    if arc.shape is Shape.ABOUT_ZERO:
        found.append("the arc is too short to show the offset, so the amplitudes assume none")
    elif not arc.is_scaled:
        found.append(f"the amplitudes are unknown, because I and Q draw {arc.shape.value}")
    if max(backing.excess for backing in supports) > MISFIT:
        found.append(
            "the movement is not two steady sinusoids, so a heart rate may be a harmonic of "
            "breathing; method auto allows for that"
        )
    return tuple(found)
