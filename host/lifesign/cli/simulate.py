"""`lifesign simulate`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from lifesign import io
from lifesign.cli.console import output, require_positive, usage
from lifesign.errors import LifesignError
from lifesign.recording import Truth
from lifesign.simulate import Scene, render
from lifesign.simulate.presets import PRESETS, preset


def simulate(
    scene: Annotated[str, typer.Argument(metavar="SCENE", help="One of the scenes above.")],
    out: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .csv table; any other name gives SigMF."
        ),
    ],
    seed: Annotated[int, typer.Option(min=0, metavar="N")] = 0,
    duration: Annotated[float, typer.Option(metavar="S")] = 180.0,
    fs: Annotated[float, typer.Option(metavar="HZ", help="Sample rate.")] = 40.0,
    carrier_ghz: Annotated[float, typer.Option(metavar="GHZ")] = 24.0,
    iq: Annotated[
        bool, typer.Option("--iq", help="I and Q, with some offset and imbalance.")
    ] = False,
    rate_bpm: Annotated[
        float | None, typer.Option(min=1, max=200, metavar="BPM", help="Breaths a minute.")
    ] = None,
    depth_mm: Annotated[
        float | None, typer.Option(metavar="MM", help="Chest movement, peak to peak.")
    ] = None,
    level_db: Annotated[
        float | None,
        typer.Option(min=-100, max=100, metavar="DB", help="Echo over clutter, in 0.1-2 Hz."),
    ] = None,
    range_m: Annotated[
        float | None, typer.Option(metavar="M", help="Sets the echo by range instead.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    with usage():
        require_positive(
            duration=duration,
            fs=fs,
            carrier_ghz=carrier_ghz,
            rate_bpm=rate_bpm,
            depth_mm=depth_mm,
            range_m=range_m,
        )
        if level_db is not None and range_m is not None:
            raise LifesignError("--level-db and --range-m both set the echo; give one")
        chosen = preset(scene)
        radar = replace(chosen.radar, sample_rate_hz=fs, carrier_ghz=carrier_ghz)
        if iq:
            radar = replace(
                radar, iq=True, offset_counts=120 - 80j, gain_imbalance=1.05, phase_imbalance_deg=4
            )
        chosen = _with_person(
            replace(chosen, radar=radar, duration_s=duration),
            _given(rate_bpm=rate_bpm, depth_mm=depth_mm),
            _given(level_db=level_db)
            if range_m is None
            else {"range_m": range_m, "level_db": None},
        )
        recording = render(chosen, seed)
    written = io.save(recording, out, overwrite=force)
    output().print(f"{written}: {duration:g} s at {fs:g} Hz; {truth_in_words(recording.truth)}")


simulate.__doc__ = "\n".join(
    [
        "Write a simulated recording, with its truth.\n\n\b\nScenes:",
        *(f"  {name:14}{about}" for name, (about, _) in PRESETS.items()),
        "\n\b\nExamples:",
        "  lifesign simulate survivor -o survivor.sigmf-meta",
        "  lifesign simulate indoors -o near.csv --iq --carrier-ghz 60 --range-m 2",
    ]
)


def _given(**options: float | None) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _with_person(scene: Scene, breathing: dict[str, Any], echo: dict[str, Any]) -> Scene:
    if scene.person is None or scene.person.breathing is None:
        if breathing or echo:
            raise LifesignError("nobody is in this scene, so it has no rate, depth, level or range")
        return scene
    person = replace(scene.person, breathing=replace(scene.person.breathing, **breathing), **echo)
    return replace(scene, person=person)


def truth_in_words(truth: Truth | None) -> str:
    if truth is None or truth.breathing_bpm is None:
        return "in truth, nobody breathes"
    level = "" if truth.level_db is None else f", at {round(truth.level_db)} dB against the clutter"
    return f"in truth, {truth.breathing_bpm:.1f} breaths a minute{level}"
