"""Tell by radar whether a person is breathing. Not a certified medical device.

Only the names exported here, and those of `lifesign.simulate`, are public.
"""

from lifesign.core.detector import Detector
from lifesign.errors import LifesignError
from lifesign.io import load, save
from lifesign.methods import analyze
from lifesign.recording import Recording, Truth
from lifesign.result import Reading, Result, Verdict
from lifesign.settings import ChainSettings, DetectorSettings

__version__ = "0.1.0"

__all__ = [
    "ChainSettings",
    "Detector",
    "DetectorSettings",
    "LifesignError",
    "Reading",
    "Recording",
    "Result",
    "Truth",
    "Verdict",
    "analyze",
    "load",
    "save",
]
