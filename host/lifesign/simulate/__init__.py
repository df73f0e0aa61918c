"""A seeded physical simulator: describe a Scene, and `render` it to a Recording with its truth."""

from lifesign.simulate.rendering import render
from lifesign.simulate.scene import (
    Breathing,
    Drift,
    Fan,
    Knock,
    PasserBy,
    Person,
    Radar,
    Rumble,
    Scene,
    Tone,
    Wind,
)

__all__ = [
    "Breathing",
    "Drift",
    "Fan",
    "Knock",
    "PasserBy",
    "Person",
    "Radar",
    "Rumble",
    "Scene",
    "Tone",
    "Wind",
    "render",
]
