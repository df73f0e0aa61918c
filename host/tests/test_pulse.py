"""The pulse that `auto` adds for I and Q."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from lifesign import Recording, analyze
from lifesign.evaluate.pulse import NOT_BREATHING, PEOPLE
from lifesign.simulate import (
    Breathing,
    Person,
    Radar,
    Scene,
    SinusoidalScene,
    Tone,
    Wind,
    render,
    render_sinusoidal,
)
from lifesign.simulate.populations import EMPTY, draw

IQ = Radar(iq=True, offset_counts=100 - 50j)


def analysed(population, count):
    recordings = [draw(population, "test", seed, iq=True) for seed in range(count)]
    return [(analyze(recording), recording.truth) for recording in recordings]


@pytest.mark.parametrize(
    ("name", "share"), [("steady breathing", 0.8), ("irregular breathing", 0.7)]
)
def test_a_realistic_pulse_is_mostly_found_and_then_right(name, share):
    misses = [
        abs(r.heart_bpm - truth.heart_bpm) for r, truth in analysed(PEOPLE[name], 30) if r.heart_bpm
    ]
    assert len(misses) >= share * 30
    assert np.mean(np.array(misses) < 1) >= 0.9


def test_breathing_alone_gives_no_pulse():
    results = [
        r
        for population in PEOPLE.values()
        for r, _ in analysed(partial(population, pulse=False), 15)
    ]
    assert np.mean([result.heart_bpm is not None for result in results]) <= 0.05


def test_wind_gives_no_pulse():
    assert sum(result.heart_bpm is not None for result, _ in analysed(EMPTY["wind"], 100)) <= 1


@pytest.mark.parametrize("pulse_rad", [0, 0.06])
def test_strong_wandering_harmonics_are_not_taken_for_the_heart(pulse_rad):
    """Another model of a chest than the simulator's, with the heart beside the 4th harmonic."""
    time_s = np.arange(3000) / 50
    angle = 2 * np.pi * 0.3 * time_s + 0.8 * np.sin(2 * np.pi * time_s / 23)
    phase = sum(
        size * np.cos(k * angle + k**2) for k, size in enumerate((2.5, 0.8, 0.4, 0.2, 0.1), 1)
    )
    phase += pulse_rad * np.sin(
        2 * np.pi * 73 / 60 * time_s + 0.5 * np.sin(2 * np.pi * time_s / 30)
    )
    noise = np.random.default_rng(0).normal(0, 0.03, 6000).view(complex)
    result = analyze(Recording(samples=np.exp(1j * phase) + 2 + noise, sample_rate_hz=50))
    assert result.heart_bpm == (pytest.approx(73, abs=0.5) if pulse_rad else None)


def test_a_heart_in_step_with_a_harmonic_that_it_outgrows_is_found():
    assert analyze(render_sinusoidal(SinusoidalScene(duration_s=60))).heart_bpm == pytest.approx(
        72, abs=0.5
    )


def test_a_pulse_without_breathing_is_a_heartbeat():
    for result, truth in analysed(NOT_BREATHING, 10):
        assert (result.verdict, result.breathing_bpm) == ("heartbeat", None)
        assert result.heart_bpm == pytest.approx(truth.heart_bpm, abs=1)


def test_breathing_that_stops_is_reported_with_the_pulse_that_goes_on():
    person = Person(breathing=Breathing(pauses_s=((60, 999),)), range_m=2)
    result = analyze(render(Scene(radar=IQ, person=person)))
    assert result.verdict == "breathing"
    assert "from 90 to 180 s there was a pulse but no breathing" in result.warnings


def test_a_steady_hum_in_the_hearts_band_is_named_and_not_believed():
    result = analyze(
        render(
            Scene(
                radar=IQ,
                wind=Wind(level_counts=5),
                disturbances=(Tone(frequency_hz=1.3, counts=60),),
            )
        )
    )
    assert (result.verdict, result.heart_bpm) == ("no_sign", None)
    assert "78 a minute is too steady" in result.warnings[0]


def test_movement_and_gaps_are_left_out_and_one_channel_has_no_pulse():
    scene = Scene(radar=IQ, person=Person(range_m=2, movements_s=((70, 80),)))
    recording = replace(render(scene), gaps_s=((130, 140),))
    result = analyze(recording)
    assert result.heart_bpm == pytest.approx(recording.truth.heart_bpm, abs=1)
    spans = [(r.time_s - r.dwell_s, r.time_s) for r in result.pulse_timeline]
    assert [any(a < t < b for a, b in spans) for t in (30, 75, 110, 135, 160)] == [
        True,
        False,
        True,
        False,
        True,
    ]
    assert analyze(replace(recording, samples=recording.samples.real)).heart_bpm is None
