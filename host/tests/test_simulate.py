"""The simulator, against the physics that it claims."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, special

from lifesign.simulate import (
    Breathing,
    Drift,
    Knock,
    PasserBy,
    Person,
    Radar,
    Scene,
    Tone,
    Wind,
    render,
)
from lifesign.simulate.noise import band_power
from lifesign.simulate.presets import PRESETS

IDEAL = Radar(noise_counts=0, bits=None)
IDEAL_IQ = replace(IDEAL, iq=True)
SINE = Breathing(period_variation=0, depth_variation=0, wander=0, inhale_share=0.5, rest_share=0)
CHEST = Person(breathing=SINE, heart_mm=0, range_m=1)


def samples(person=None, radar=IDEAL, seed=0, **more):
    return render(Scene(person=person, radar=radar, **more), seed).samples


def line(x, frequency_hz):
    return 2 * abs(np.mean(x * np.exp(-2j * np.pi * frequency_hz * np.arange(len(x)) / 40)))


def movement_mm(person, carrier_ghz=24.0):
    z = samples(person, replace(IDEAL_IQ, carrier_ghz=carrier_ghz))
    return np.unwrap(np.angle(z)) * 299.792458 / carrier_ghz / (4 * np.pi)


@pytest.mark.parametrize("name", PRESETS)
def test_a_seed_fixes_the_recording(name):
    first, again, other = (render(PRESETS[name][1], seed).samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("carrier_ghz", [2.4, 24, 77])
def test_the_phase_follows_the_chest_at_any_carrier(carrier_ghz):
    assert np.ptp(movement_mm(CHEST, carrier_ghz)) == pytest.approx(SINE.depth_mm, rel=1e-3)


@pytest.mark.parametrize(("phase_rad", "orders"), [(np.pi / 2, (1, 3)), (0, (2, 4))])
def test_one_channel_has_bessel_harmonics_and_null_points(phase_rad, orders):
    x = samples(replace(CHEST, phase_rad=phase_rad))
    swing_rad = IDEAL.radians_per_mm * SINE.depth_mm / 2
    for order in range(1, 5):
        wanted = 2 * IDEAL.echo_counts * abs(special.jv(order, swing_rad)) * (order in orders)
        assert line(x, order / 4) == pytest.approx(wanted, abs=1)


def test_breaths_vary_as_asked_and_the_truth_is_their_median():
    person = replace(CHEST, breathing=replace(SINE, rate_bpm=30, period_variation=0.08))
    periods_s = np.diff(signal.find_peaks(-movement_mm(person))[0]) / 40
    truth = render(Scene(person=person, radar=IDEAL_IQ)).truth
    assert np.std(np.log(periods_s)) == pytest.approx(0.08, abs=0.02)
    assert truth.breathing_bpm == pytest.approx(60 / np.median(periods_s), abs=0.4)


def test_in_a_pause_only_the_heart_moves():
    person = replace(
        CHEST, breathing=replace(SINE, pauses_s=((60, 120),)), heart_mm=0.3, heart_bpm=72
    )
    pause = movement_mm(person)[2400:4800]
    assert np.ptp(pause) == pytest.approx(0.3, rel=0.1)
    assert len(signal.find_peaks(pause)[0]) == pytest.approx(72, abs=2)


def test_the_echo_falls_with_the_fourth_power_of_range():
    near, far = (np.var(samples(replace(CHEST, range_m=range_m))) for range_m in (1, 3))
    assert near / far == pytest.approx(81)


@pytest.mark.parametrize("radar", [IDEAL, IDEAL_IQ])
def test_the_level_is_echo_over_clutter_in_the_band(radar):
    wind = samples(None, radar, wind=Wind())
    echo = samples(Person(level_db=-5), radar, wind=Wind()) - wind
    assert 10 * np.log10(band_power(echo, 40) / band_power(wind, 40)) == pytest.approx(-5, abs=1e-6)
    assert np.sqrt(band_power(wind, 40)) == pytest.approx(Wind().level_counts, rel=0.1)


def test_wind_has_its_slope_and_its_gusts():
    calm, gusty = (
        samples(wind=Wind(gustiness=g, stems_hz=(), slope=2), duration_s=1800) for g in (0, 0.7)
    )
    power = signal.welch(calm, 40, nperseg=40)[1]
    assert power[4] / power[12] == pytest.approx(9, rel=0.15)
    spreads = [
        np.std(np.log(np.diff(x, prepend=0).reshape(-1, 40).std(axis=1))) for x in (calm, gusty)
    ]
    assert spreads == pytest.approx([0.1, 0.7], abs=0.1)


def test_offset_and_imbalance_make_an_ellipse():
    radar = replace(IDEAL_IQ, offset_counts=100 - 50j, gain_imbalance=1.2, phase_imbalance_deg=10)
    z = samples(CHEST, radar)
    skew = np.radians(10)
    balanced = z.real + 1j * (z.imag / 1.2 - z.real * np.sin(skew)) / np.cos(skew)
    assert np.allclose(np.abs(balanced - (100 - 50j)), IDEAL.echo_counts)


def test_the_converter_rounds_and_clips():
    x = render(PRESETS["clipped"][1]).samples
    assert (x.min(), x.max()) == (0, 4095)
    assert np.array_equal(x, np.rint(x))


def test_mains_folds():
    assert line(samples(disturbances=(Tone(frequency_hz=50, counts=7),)), 10) == pytest.approx(7)


def test_ac_coupling_is_3_db_down_at_its_corner():
    x = samples(
        radar=replace(IDEAL, highpass_hz=0.25), disturbances=(Tone(frequency_hz=0.25, counts=1),)
    )
    assert line(x, 0.25) == pytest.approx(0.707, abs=0.02)


def test_warm_up_and_a_knock_die_away():
    x = samples(
        disturbances=(
            Drift(warmup_counts=100, warmup_s=10),
            Knock(time_s=150, counts=50, decay_s=1),
        )
    )
    assert x[[0, 400, 5999, 6000, 6040]] == pytest.approx(
        [100, 100 / np.e, 0, 50, 50 / np.e], abs=1e-3
    )


@pytest.mark.parametrize(
    "scene",
    [{"person": replace(CHEST, movements_s=((88, 92),))}, {"disturbances": (PasserBy(time_s=90),)}],
)
def test_large_movement_is_fast_and_comes_when_asked(scene):
    speed = np.abs(np.diff(samples(**scene)))
    assert speed[3520:3680].mean() > 10 * speed[:2000].mean()
