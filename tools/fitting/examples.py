"""Labelled moments: the core's own clues at a few times in each simulated scene."""

from __future__ import annotations

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray

from fitting.scenes import example
from lifesign.core.detector import trace
from lifesign.methods.stream import to_stream

MOMENTS_PER_SCENE = 10
BATCH = 200
# Nobody can tell at once that breathing has begun or ended, so these stretches get no label.
ONSET_S = 8
DECAY_S = 18

Examples = tuple[NDArray[np.float16], NDArray[np.float64]]


def collect(scenes: int) -> Examples:
    """Clues (flat rows, then the context) and the true rate, which is NaN without breathing."""
    batches = (range(first, min(first + BATCH, scenes)) for first in range(0, scenes, BATCH))
    return _joined(Parallel(n_jobs=-1)(delayed(_batch)(seeds) for seeds in batches))


def _joined(parts: list[Examples]) -> Examples:
    return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])


def _batch(seeds: range) -> Examples:
    return _joined([_moments(seed) for seed in seeds])


def _moments(seed: int) -> Examples:
    recording, (start_s, stop_s) = example(seed)
    assert recording.truth is not None
    readings, clues = trace(to_stream(recording).samples)
    time_s = np.array([reading.time_s for reading in readings])
    present = (time_s > start_s + ONSET_S) & (time_s < stop_s + 2)
    absent = (time_s < start_s) | ((time_s > stop_s + DECAY_S) & (time_s < stop_s + 3 * DECAY_S))
    # Early moments differ more from each other than late ones, and so do those after a stop.
    age_s = np.where(time_s > stop_s, time_s - stop_s - DECAY_S, time_s)
    chance = (present | absent) / (np.abs(age_s) + 25)
    count = min(MOMENTS_PER_SCENE, int(np.count_nonzero(chance)))
    picked = np.arange(0)
    if count:
        rng = np.random.default_rng(seed)
        picked = rng.choice(len(chance), count, replace=False, p=chance / chance.sum())
    flat = np.hstack([clues.rows.reshape(-1, np.prod(clues.rows.shape[1:])), clues.context])
    rate_bpm = np.where(present, recording.truth.breathing_bpm or np.nan, np.nan)
    return flat[picked].astype(np.float16), rate_bpm[picked]
