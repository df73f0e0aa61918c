"""A SigMF pair that is whole at every moment while it grows."""

from __future__ import annotations

import json
import os
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesign.errors import LifesignError
from lifesign.io import sigmf_files
from lifesign.recording import Recording
from lifesign.settings import SAMPLE_RATE_HZ

RESTART_LABEL = "restart"


class Recorder:
    """Takes the sensor's own 16-bit samples. No file is touched before the first of them."""

    def __init__(self, path: Path, carrier_ghz: float, *, overwrite: bool = False) -> None:
        if path.suffix.lower() in (sigmf_files.ARCHIVE, ".csv", ".txt", ".wav"):
            raise LifesignError(f"a live recording is a SigMF pair; name it {path.stem}.sigmf-meta")
        self._data_path, self.path = sigmf_files.pair(path)
        for target in (self.path, self._data_path):
            if target.exists() and not overwrite:
                raise LifesignError(
                    f"{target} exists; choose another name, or overwrite with --force"
                )
        if not os.access(self.path.parent, os.W_OK):
            raise LifesignError(f"cannot write in {self.path.parent}; check that folder")
        self._carrier_ghz, self._overwrite = carrier_ghz, overwrite
        self._meta: dict[str, Any] = {}
        self._notes: list[dict[str, Any]] = []
        self._last: NDArray[np.int16] | None = None
        self._frames = 0

    @property
    def duration_s(self) -> float:
        return self._frames / SAMPLE_RATE_HZ

    def add(self, at: int, samples: NDArray[np.int16]) -> None:
        """Samples for the frames from `at` on. What was skipped is filled, and marked as a gap."""
        if self._last is None:
            self._begin(samples)
        if at > self._frames:
            # The mark goes first, so that filler can never be taken for a measurement.
            self._note(
                self._frames, sigmf_files.GAP_LABEL, {"core:sample_count": at - self._frames}
            )
            held = samples[:1] if self._last is None else self._last
            samples = np.concatenate([np.repeat(held, at - self._frames, axis=0), samples])
        with self._data_path.open("ab", buffering=0) as data:
            data.write(samples.astype("<i2").tobytes())
            os.fsync(data.fileno())
        self._frames += len(samples)
        self._last = samples[-1:]

    def restart(self, at: int, why: str) -> None:
        self._note(at, RESTART_LABEL, {"core:sample_count": 0, "core:comment": why})

    def _begin(self, samples: NDArray[np.int16]) -> None:
        first = np.asarray(samples @ [1, 1j] if samples.ndim == 2 else samples / 1)
        like = Recording(
            samples=first,
            sample_rate_hz=SAMPLE_RATE_HZ,
            carrier_ghz=self._carrier_ghz,
            rails=(-32768, 32767),
        )
        self._meta = json.loads(sigmf_files.encode(like, self.path)[self.path])
        self._meta["global"].pop("core:sha512", None)  # it would be wrong after the next sample
        now = datetime.now(timezone.utc)
        self._meta["captures"][0]["core:datetime"] = now.strftime("%Y-%m-%dT%H:%M:%SZ")
        self._data_path.open("wb" if self._overwrite else "xb").close()
        self._write_meta()

    def _note(self, at: int, label: str, more: dict[str, Any]) -> None:
        self._notes.append({"core:sample_start": at, "core:label": label, **more})
        if self._meta:
            self._write_meta()

    def _write_meta(self) -> None:
        notes = sorted(self._notes, key=lambda note: note["core:sample_start"])
        draft = self.path.with_name(f".{self.path.name}.part")
        with draft.open("w") as out:
            json.dump(self._meta | {"annotations": notes}, out, indent=2)
            out.flush()
            os.fsync(out.fileno())
        draft.replace(self.path)
