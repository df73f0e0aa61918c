"""From time stamps to an even grid, so that lost samples never shift the rest."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from lifesign.errors import LifesignError
from lifesign.recording import Floats, Span

MOST_BRIDGED = 20_000_000
SHORTEST_GAP_S = 0.25


def slots(stamps_s: Floats) -> tuple[NDArray[np.int64], float]:
    """Each row's place on the grid, and the grid's rate.

    A converter samples evenly, and it is the stamps that jitter or come in bursts. So rows stay
    next to each other unless the clock shows that some are missing.
    """
    steps = np.diff(stamps_s)
    if not np.any(steps > 0):
        raise LifesignError("the sample rate is unknown (time does not advance); give it with --fs")
    long_step = float(np.percentile(steps[steps > 0], 90))
    if steps.min() < -5 * long_step or stamps_s[-1] <= stamps_s[0]:
        row = int(np.argmin(steps))
        raise LifesignError(
            f"time runs backwards from {stamps_s[row]:g} to {stamps_s[row + 1]:g} s; "
            "split the file there, or ignore its times with --fs"
        )
    usual = float(np.median(steps))
    if usual > 0 and np.mean(np.abs(steps - usual) < 0.4 * usual) > 0.7:
        # A late stamp is followed by an early one. Only a delay that stays is a loss.
        usual = float(np.mean(steps[np.abs(steps - usual) < 0.6 * usual]))
        delay = np.pad(stamps_s - usual * np.arange(len(stamps_s)), 2, mode="edge")
        jumps = np.diff(np.median(sliding_window_view(delay, 5), axis=1)) / usual
        lost = np.where(jumps > 0.75, np.rint(jumps), 0)
    else:
        broken = steps > max(4 * long_step, 0.5)
        usual = float(np.mean(steps[~broken]))
        lost = np.where(broken, np.rint(steps / usual) - 1, 0) if usual > 0 else broken * np.inf
    if lost.sum() > MOST_BRIDGED:
        raise LifesignError(
            f"time jumps by {steps.max():g} s, too far to bridge; split the file there, "
            "or ignore its times with --fs"
        )
    places = np.concatenate(([0], np.cumsum(lost + 1))).astype(np.int64)
    centred = places - places.mean()
    step_s = centred @ (stamps_s - stamps_s[0]) / (centred @ centred)
    return places, float(f"{1 / step_s:.7g}")


def bridge(values: Floats, missing: NDArray[np.bool_]) -> Floats:
    """Straight lines across the missing rows."""
    rows = np.arange(len(values))
    return np.stack([np.interp(rows, rows[~missing], column[~missing]) for column in values.T], 1)


def gaps(missing: NDArray[np.bool_], rate_hz: float) -> tuple[Span, ...]:
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2) / rate_hz
    return tuple((start, stop) for start, stop in edges.tolist() if stop - start >= SHORTEST_GAP_S)
