"""Writes the core's constant tables. With --check, only says whether they are stale."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from c_tables import c_array, write_or_check
from lifesign.reference import model

SOURCE = Path(__file__).resolve().parent.parent / "dsp_core" / "src"


def math_tables() -> str:
    mantissa = np.arange(129) / 128
    quarter = np.sin(np.arange(513) * np.pi / 1024)
    return "\n".join(
        [
            c_array("int32_t", "ls_quarter_sine_q30", quarter * 2**30),
            c_array("uint32_t", "ls_log2_q22", np.log2(1 + mantissa) * 2**22),
            c_array("uint32_t", "ls_exp2_q22", 2**mantissa * 2**22),
        ]
    )


def detector_tables() -> str:
    fitted = model.load()
    anti_alias = np.rint(model.anti_alias() * 2**15)
    anti_alias[len(anti_alias) // 2] += 2**15 - anti_alias.sum()
    tables = [
        c_array("int16_t", "ls_anti_alias_q15", anti_alias),
        c_array("uint16_t", "ls_band_edges_q8", model.band_edges() * 2**8),
        c_array("uint16_t", "ls_floor_edges_q8", model.floor_edges() * 2**8),
        c_array("uint8_t", "ls_grid_lags", model.grid_lags()),
        c_array("uint8_t", "ls_taps", model.taps()),
        c_array("int32_t", "ls_thresholds_q8", fitted.thresholds * 2**8),
    ]
    row, point = model.taps()[-1]
    if row == len(model.TAPS) - 1 and point + len(model.RATES_BPM) > len(model.GRID_HZ):
        raise SystemExit("a tap of the last row would read beyond the clues")
    for number, (weights, biases) in enumerate(fitted.layers, 1):
        largest_input = model.CLUE_LIMIT if number == 1 else model.ACTIVATION_LIMIT
        largest_sum = np.max(np.abs(weights).sum(axis=1) * largest_input + np.abs(biases) + 1)
        if largest_sum * 2**8 * model.WEIGHT_SCALE >= 2**31:
            raise SystemExit(f"layer {number} of the network could overflow 32 bits")
        tables.append(c_array("int16_t", f"ls_weights_{number}", weights * model.WEIGHT_SCALE))
        tables.append(c_array("int32_t", f"ls_biases_{number}", biases * model.WEIGHT_SCALE))
    return "\n".join(tables)


if __name__ == "__main__":
    files = {SOURCE / "tables.c": math_tables(), SOURCE / "detector_tables.c": detector_tables()}
    sys.exit(write_or_check(files, "tools/make_tables.py"))
