"""Draws the README's picture: the top of what `lifesign demo` draws."""

from pathlib import Path

from lifesign import analyze
from lifesign.cli.demo import SCENES
from lifesign.report import stages_picture
from lifesign.simulate import render
from lifesign.simulate.presets import preset

if __name__ == "__main__":
    recordings = {title: render(preset(name)) for title, name in SCENES.items()}
    scenes = {title: (recording, analyze(recording)) for title, recording in recordings.items()}
    stages_picture.draw(
        scenes, Path(__file__).parents[1] / "docs" / "survivor.png", with_paper=False
    )
