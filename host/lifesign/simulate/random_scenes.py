"""Random radars, winds and people: the ranges that the Monte Carlo studies draw from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifesign.simulate.scene import Breathing, Drift, Person, Radar, Scene, Wind

Rng = np.random.Generator
DWELL_S = 180.0


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def radar(rng: Rng) -> Radar:
    return Radar(
        noise_counts=rng.uniform(0.5, 2), offset_counts=complex(*rng.uniform(-200, 200, 2))
    )


def windy(rng: Rng) -> Scene:
    """Nobody, in gusty wind."""
    wind = Wind(
        level_counts=log_uniform(rng, 6, 200),
        corner_hz=log_uniform(rng, 0.15, 1.5),
        slope=rng.uniform(1.5, 3.5),
        gustiness=rng.uniform(0.2, 0.8),
        gust_s=log_uniform(rng, 3, 12),
        stems_hz=tuple(rng.uniform(0.6, 3, rng.integers(1, 7))),
        stem_q=log_uniform(rng, 2, 12),
        stem_share=rng.uniform(0, 0.35),
    )
    drift = Drift(walk_counts=wind.level_counts * rng.uniform(0, 0.7))
    return Scene(duration_s=DWELL_S, radar=radar(rng), wind=wind, disturbances=(drift,))


def steady_breathing(rng: Rng, rates_bpm: tuple[float, float] = (8, 32)) -> Breathing:
    return Breathing(
        rate_bpm=rng.uniform(*rates_bpm),
        depth_mm=rng.uniform(1, 12),
        period_variation=rng.uniform(0.02, 0.08),
        depth_variation=rng.uniform(0.03, 0.12),
        wander=rng.uniform(0, 0.04),
        inhale_share=rng.uniform(0.33, 0.48),
        rest_share=rng.uniform(0, 0.2),
    )


def irregular_breathing(rng: Rng) -> Breathing:
    return replace(
        steady_breathing(rng, (8, 26)),
        period_variation=rng.uniform(0.05, 0.2),
        depth_variation=rng.uniform(0.1, 0.3),
        wander=rng.uniform(0.02, 0.1),
        shape_variation=rng.uniform(0, 0.2),
        rest_share=rng.uniform(0, 0.35),
    )


def survivor(
    rng: Rng, level_db: float, breathing: Callable[[Rng], Breathing] = steady_breathing
) -> Scene:
    """A person in gusty wind, at any distance phase."""
    scene = windy(rng)
    assert scene.wind is not None
    # The operator turns the gain down until a strong echo fits the converter.
    gain = min(1.0, 10 ** (-level_db / 20) * 250 / scene.wind.level_counts)
    person = Person(
        breathing=breathing(rng),
        heart_bpm=rng.uniform(55, 110),
        heart_mm=rng.uniform(0.05, 0.3),
        level_db=level_db,
        phase_rad=rng.uniform(0, 2 * np.pi),
        sway_mm=rng.uniform(0, 0.3),
    )
    wind = replace(scene.wind, level_counts=gain * scene.wind.level_counts)
    return replace(scene, wind=wind, person=person)


def survivor_at_null_point(rng: Rng, level_db: float) -> Scene:
    """At a single channel's worst distance, and staying there."""
    scene = survivor(rng, level_db)
    assert scene.person is not None
    return replace(scene, person=replace(scene.person, phase_rad=rng.choice([0, np.pi]), sway_mm=0))


def indoor_survivor(rng: Rng) -> Scene:
    """A plain echo of an untidy breather: several parts, a shifting body, 24 or 60 GHz."""
    breathing = replace(irregular_breathing(rng), waxing=rng.choice([0, 0, 0.5, 0.9]))
    person = Person(
        breathing=replace(breathing, depth_mm=rng.uniform(1, 8)),
        heart_bpm=rng.uniform(55, 100),
        heart_mm=rng.uniform(0.05, 0.5),
        level_db=rng.uniform(12, 40),
        phase_rad=rng.uniform(0, 2 * np.pi),
        sway_mm=log_uniform(rng, 0.2, 3),
        sway_s=log_uniform(rng, 3, 20),
        parts=int(rng.integers(1, 5)),
    )
    front_end = replace(
        radar(rng),
        carrier_ghz=rng.choice([24.0, 60.0]),
        highpass_hz=log_uniform(rng, 0.05, 2) if rng.uniform() < 0.5 else None,
    )
    return Scene(duration_s=DWELL_S, radar=front_end, person=person)


def resting_person(
    rng: Rng,
    *,
    breathing: Callable[[Rng], Breathing] | None = steady_breathing,
    pulse: bool = True,
    level_db: tuple[float, float] = (15, 45),
    carrier_ghz: float = 24.0,
    parts: int = 1,
    highpass: bool = False,
    wind: bool = False,
) -> Scene:
    """A minute of someone close by, whose heart rate wanders, for the search for a pulse."""
    person = Person(
        breathing=breathing and replace(breathing(rng), depth_mm=rng.uniform(2, 8)),
        heart_bpm=rng.uniform(52, 115),
        heart_mm=rng.uniform(0.1, 0.4) * pulse,
        heart_variation=rng.uniform(0.01, 0.04),
        heart_wander=rng.uniform(0.01, 0.04),
        level_db=rng.uniform(*level_db),
        phase_rad=rng.uniform(0, 2 * np.pi),
        sway_mm=rng.uniform(0, 0.5),
        parts=parts,
    )
    front_end = replace(
        radar(rng),
        carrier_ghz=carrier_ghz,
        bits=None,
        highpass_hz=log_uniform(rng, 0.05, 1) if highpass else None,
    )
    return Scene(
        duration_s=60, radar=front_end, person=person, wind=windy(rng).wind if wind else None
    )
