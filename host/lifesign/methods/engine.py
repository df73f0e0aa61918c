"""Where the core runs: on this machine, or on a sensor that is fed the samples."""

from __future__ import annotations

from typing import Protocol

from lifesign.core import chain
from lifesign.core.detector import Detector
from lifesign.core.native import Int16s
from lifesign.result import Reading
from lifesign.settings import ChainSettings, DetectorSettings
from lifesign.stages import ChainRun


class Engine(Protocol):
    def detect(self, samples: Int16s, settings: DetectorSettings) -> list[Reading]:
        """The readings of a new dwell."""

    def run_chain(self, samples: Int16s, settings: ChainSettings, *, use_fir: bool) -> ChainRun: ...


class HostEngine:
    def detect(self, samples: Int16s, settings: DetectorSettings) -> list[Reading]:
        return Detector(iq=samples.ndim == 2, settings=settings).push(samples)

    def run_chain(self, samples: Int16s, settings: ChainSettings, *, use_fir: bool) -> ChainRun:
        return chain.run(samples, settings, use_fir=use_fir)
