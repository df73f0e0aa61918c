"""Real recordings, and scenes from a simulator that is not ours. Nothing is fitted to them."""

import numpy as np
import pytest

from lifesign import Verdict, analyze, load
from outside_data import outdoor_trials


@pytest.mark.parametrize(
    ("name", "options", "low", "high"),
    [
        ("a121-person-1.csv", {}, 17.4, 18.8),
        ("a121-person-2.csv", {}, 20.2, 21.5),
        ("bgt60-person.csv", {"columns": "2,4"}, 16, 16),
        ("bgt60-person.csv", {"columns": "2,4", "sample_rate_hz": 50}, 16, 16),
    ],
)
def test_real_people_are_found_with_their_rate(shared, name, options, low, high):
    result = analyze(load(shared / "recordings" / name, **options))
    assert result.verdict == Verdict.BREATHING
    assert low - 2 <= result.breathing_bpm <= high + 2


@pytest.mark.parametrize("columns", [None, "i", "q"])
@pytest.mark.parametrize("name", ["bin-1", "bin-2", "tank-1", "tank-2"])
def test_real_empty_scenes_give_no_breathing_and_no_rate(shared, name, columns):
    result = analyze(load(shared / "recordings" / f"a121-empty-{name}.csv", columns=columns))
    assert (result.verdict, result.breathing_bpm) == (Verdict.NO_SIGN, None)


def test_at_most_1_percent_of_empty_outdoor_scenes_alarm(shared):
    trials = outdoor_trials(shared, "empty")
    assert np.mean([t.found for t in trials]) <= 0.01
    assert all(t.found or t.result.breathing_bpm is None for t in trials)


@pytest.mark.parametrize(
    ("group", "found", "delay_s", "right", "within_bpm"),
    [
        ("person+10dB", 0.98, 20, 0.95, 1.5),
        ("person+0dB", 0.95, 30, 0.90, 1.5),
        ("person-5dB", 0.65, 180, 0.85, 1.5),
        ("patient+10dB", 0.90, 180, 0.85, 2),
        ("patient+0dB", 0.75, 180, 0.85, 2),
    ],
)
def test_outdoor_people_are_found(shared, group, found, delay_s, right, within_bpm):
    trials = outdoor_trials(shared, group)
    assert np.mean([t.found for t in trials]) >= found
    assert np.median([t.delay_s for t in trials]) <= delay_s
    assert np.mean([t.rate_within(within_bpm) for t in trials if t.found]) >= right
