"""The sensor's decimator, from 12-bit counts at 1280 Hz to 16-bit samples at 40 Hz."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from lifesign.core.native import Int16s, ffi, lib

ADC_RATE_HZ: int = lib.LS_ADC_RATE_HZ


def decimate(counts: Iterable[int]) -> Int16s:
    state, out = ffi.new("ls_decimator_t *"), ffi.new("int16_t *")
    return np.array([out[0] for count in counts if lib.ls_decimate(state, count, out)], np.int16)
