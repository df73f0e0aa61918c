"""The objects that `analyze --json` and `monitor --json` print, one to a line."""

from __future__ import annotations

import json
from dataclasses import asdict

from lifesign.methods import METHODS
from lifesign.result import Reading, Result


def result_line(file: str, result: Result) -> str:
    fields = {
        "file": file,
        "method": result.method,
        "verdict": result.verdict.value,
        "breathing_bpm": result.breathing_bpm,
        "heart_bpm": result.heart_bpm,
        "first_detection_s": result.first_detection_s,
        "duration_s": result.duration_s,
        "sample_rate_hz": result.sample_rate_hz,
        "warnings": result.warnings,
        **{name: getattr(result, name) for name in METHODS[result.method].extras},
    }
    rounded = {k: round(v, 3) if isinstance(v, float) else v for k, v in fields.items()}
    return json.dumps(rounded, allow_nan=False)


def reading_line(reading: Reading) -> str:
    return json.dumps(asdict(reading))


def error_line(file: str, error: str) -> str:
    return json.dumps({"file": file, "error": error})
