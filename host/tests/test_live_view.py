"""The live view's screens, without a sensor. hil_tests/ has it in a real terminal."""

import io

import numpy as np
import pytest
from rich.console import Console

from lifesign import Reading, Verdict
from lifesign.device.watch import Block, Health, Notice, Restart
from lifesign.report import advice
from lifesign.report.live_view import LiveView

WAVE = np.sin(np.arange(800) / 25)
FOUND = Reading(
    time_s=30,
    verdict=Verdict.BREATHING,
    breathing_bpm=14.6,
    dwell_s=30,
    evidence=4.0,
    threshold=2.5,
    clutter_dbfs=-30,
)


def screen(*events, width=80, height=24, encoding="utf-8"):
    view = LiveView("a\x1b[2Jport", has_keys=True)
    for event in (Block(0, (9000 * WAVE).astype(np.int16)), *events):
        view.take(event)
    out = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=out, width=width, height=height).print(view)
    out.seek(0)
    return out.read()


@pytest.mark.parametrize("verdict", Verdict)
@pytest.mark.parametrize(("width", "height"), [(20, 6), (40, 12), (80, 24), (200, 60)])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_it_fits_any_terminal_and_says_the_verdict_in_words(verdict, width, height, encoding):
    text = screen(
        Reading(**vars(FOUND) | {"verdict": verdict}), width=width, height=height, encoding=encoding
    )
    assert verdict.replace("_", " ").upper() + ":" in text
    assert len(text.splitlines()) <= height
    assert max(map(len, text.splitlines())) <= width
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("event", "word"),
    [(Notice("gone", blind=True), "FAULT: no link"), (Restart(1200, "button"), "LISTENING")],
)
def test_an_old_verdict_never_stays_on_the_screen(event, word):
    assert "14.6 breaths a minute" in screen(FOUND)
    assert (word in screen(FOUND, event), "14.6" in screen(FOUND, event)) == (True, False)


def test_the_links_troubles_are_counted():
    text = screen(Health(bad_lines=3, faults=("1 overruns",)), Block(840, np.zeros(10, np.int16)))
    assert "3 bad lines, 1.0 s of samples lost, 1 overruns" in text


@pytest.mark.parametrize(
    ("samples", "changes", "words"),
    [
        (np.clip(60000 * WAVE, -32768, 32767), {}, "clipped: lower the gain"),
        (0 * WAVE + 32767, {}, "at a rail"),
        (0 * WAVE, {}, "flat"),
        (30000 * WAVE, {}, "close to clipping"),
        (30 * WAVE, {"clutter_dbfs": -65}, "raise the gain"),
        (900 * WAVE, {"verdict": Verdict.MOTION}, "keep the sensor still"),
        (9000 * WAVE, {"clutter_dbfs": -15, "dwell_s": 90}, "aim away from plants"),
        (900 * WAVE, {}, "the gain is right"),
    ],
)
def test_the_advice_fits_the_signal(samples, changes, words):
    assert words in advice.advise(
        Reading(**vars(FOUND) | {"verdict": Verdict.NO_SIGN} | changes), samples[:, None]
    )
