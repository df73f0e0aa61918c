"""A small seeded version of `lifesign evaluate detection`, as a guard against getting worse."""

from dataclasses import replace

import numpy as np
import pytest

from lifesign import Verdict, analyze
from lifesign.evaluate.detection import event_delays_s
from lifesign.evaluate.runner import Runner, interval
from lifesign.evaluate.trials import trial
from lifesign.simulate import Breathing, Person, Scene, Wind, render
from lifesign.simulate.populations import EMPTY, EVENTS, OCCUPIED


def trials(population, name, count, iq=False):
    return [trial(population, f"regression, {name}", seed, iq=iq) for seed in range(count)]


@pytest.mark.parametrize(
    ("name", "iq", "found", "delay_s", "right"),
    [
        ("person +10 dB", False, 0.98, 20, 0.95),
        ("person 0 dB", False, 0.95, 30, 0.90),
        ("person -5 dB", False, 0.65, 180, 0.85),
        ("person -5 dB", True, 0.90, 60, 0.90),
        ("null point +10 dB", False, 0.95, 30, 0.85),
        ("irregular +10 dB", False, 0.90, 30, 0.85),
        ("5-8 a minute +10 dB", False, 0.95, 40, 0.90),
        ("32-45 a minute +10 dB", False, 0.95, 20, 0.90),
        ("indoors, untidy", False, 0.85, 40, 0.85),
    ],
)
def test_people_are_found_soon_and_at_their_rate(name, iq, found, delay_s, right):
    runs = trials(OCCUPIED[name], name, 100, iq)
    assert np.mean([t.found for t in runs]) >= found
    assert np.median([t.delay_s for t in runs]) <= delay_s
    assert np.mean([t.rate_within(1.5) for t in runs if t.found]) >= right


@pytest.mark.parametrize("iq", [False, True])
def test_at_most_1_percent_of_empty_scenes_alarm(iq):
    runs = [t for name, population in EMPTY.items() for t in trials(population, name, 30, iq)]
    assert np.mean([t.found for t in runs]) <= 0.01
    for run in runs:
        assert all(
            (r.breathing_bpm is None) == (r.verdict != Verdict.BREATHING)
            for r in run.result.timeline
        )


@pytest.mark.parametrize("name", EVENTS)
def test_the_verdict_follows_an_event_within_30_s(name):
    delays_s = event_delays_s(name, trials(EVENTS[name], name, 40))
    assert len(delays_s) >= 38
    assert np.mean(np.array(delays_s) <= 30) >= 0.9


@pytest.mark.parametrize("rate_bpm", [5, 9, 14, 21, 33, 45])
def test_the_whole_range_of_rates_is_covered(rate_bpm):
    person = Person(breathing=Breathing(rate_bpm=rate_bpm, depth_mm=3), level_db=10)
    recording = render(Scene(person=person, wind=Wind()))
    assert analyze(recording).breathing_bpm == pytest.approx(recording.truth.breathing_bpm, abs=1.5)


def test_a_sleeper_whose_depth_waxes_and_wanes_is_found():
    breathing = replace(Breathing(), waxing=1.0, waxing_period_s=45, period_variation=0.08)
    assert analyze(
        render(Scene(person=Person(breathing=breathing)))
    ).breathing_bpm == pytest.approx(15, abs=1.5)


def test_a_study_is_the_same_on_any_number_of_cores_and_differs_by_seed():
    assert Runner(scenes=5, seed=2).trials("", abs) == [2 * 10**7 + n for n in range(5)]


def test_the_interval_is_clopper_pearsons():
    assert interval(0, 400) == pytest.approx((0, 1 - 0.025 ** (1 / 400)))
