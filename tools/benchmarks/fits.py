"""Our fit beside the paper's parallel swarm, on the same windows in the same run."""

from __future__ import annotations

import numpy as np

from lifesign.evaluate.sinusoids import fixed, trial
from lifesign.evaluate.zhang import AT_REST, HARD

WINDOWS = 20


def measure() -> list[tuple[str, str]]:
    rows = []
    for name, case in (("1 mm and 0.08 mm", fixed(HARD)), ("Figure 8a", AT_REST)):
        for method in ("fit", "fit-pso-split"):  # once unmeasured, for the imports
            trial(case, name, method, None, WINDOWS, hidden=False)
        pairs = [
            [
                trial(case, name, method, None, seed, hidden=False).seconds
                for method in ("fit", "fit-pso-split")
            ]
            for seed in range(WINDOWS)
        ]
        ours_ms, theirs_ms = 1000 * np.mean(pairs, axis=0)
        rows.append(
            (
                f"`fit`, a window of {name}",
                (
                    f"{ours_ms:.1f} ms, {theirs_ms / ours_ms:.0f} times faster than `fit-pso-split`"
                    f" ({theirs_ms:.0f} ms)"
                ),
            )
        )
    return rows
