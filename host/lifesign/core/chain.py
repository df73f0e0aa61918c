"""The chain of Li 2015, as the sensor computes it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifesign.core.native import VERDICTS, ffi, int16s, lib, pointer, require
from lifesign.result import Verdict
from lifesign.settings import ChainSettings
from lifesign.stages import ChainStages

MAX_SAMPLES: int = lib.LS_CHAIN_MAX_SAMPLES


@dataclass(frozen=True, kw_only=True)
class ChainRun:
    verdict: Verdict
    stages: ChainStages | None = None
    """None if the input was too short, or the sensor blind."""
    saturations: int = 0


def config_of(settings: ChainSettings, *, use_fir: bool) -> dict[str, Any]:
    """The fields of an ls_chain_config_t."""
    return {
        "use_fir": use_fir,
        "baseline_span": settings.baseline_span,
        "skipped_lags": settings.skipped_lags,
        "order": settings.order,
        "delay": settings.delay,
        "step": round(settings.step * 2**16),
        "cutoff_mhz": round(settings.cutoff_hz * 1000),
        "welch": [settings.segment, settings.overlap, settings.taper],
        "band_low_mhz": round(settings.band_hz[0] * 1000),
        "band_high_mhz": round(settings.band_hz[1] * 1000),
        "peak_width_mhz": round(settings.peak_width_hz * 1000),
        "threshold_db": round(settings.threshold_db * 2**16),
    }


def run(samples: ArrayLike, settings: ChainSettings, *, use_fir: bool) -> ChainRun:
    x, chain = int16s(samples), ffi.new("ls_chain_t *")
    config = ffi.new("ls_chain_config_t *", config_of(settings, use_fir=use_fir))
    require(lib.ls_chain_start(chain, config, pointer(x), len(x)), "ls_chain_start")
    outputs = []
    for field, kind in (
        (chain.scratch.flat, np.int16),
        (chain.signal, np.int16),
        (chain.signal, np.int16),
        (chain.scratch.spectrum.power, np.uint64),
    ):
        outputs.append(np.frombuffer(ffi.buffer(field), kind)[: chain.length] * 2.0**chain.exponent)
        lib.ls_chain_step(chain)
    if chain.rate_mbpm == 0:
        return ChainRun(verdict=VERDICTS[chain.verdict])
    stages = ChainStages(
        baseline=outputs[0],
        correlation=outputs[1],
        filtered=outputs[2],
        power=outputs[3],
        peak_bin=chain.peak.bin,
        snr_db=chain.peak.snr_db / 2**16,
        rate_bpm=chain.rate_mbpm / 1000,
    )
    return ChainRun(verdict=VERDICTS[chain.verdict], stages=stages, saturations=chain.saturations)
