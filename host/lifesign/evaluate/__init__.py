"""Seeded Monte Carlo studies."""

from __future__ import annotations

from collections.abc import Callable

from lifesign.evaluate import detection, li2015
from lifesign.evaluate.runner import Runner
from lifesign.findings import Findings

STUDIES: dict[str, tuple[str, Callable[[Runner], Findings]]] = {
    "detection": ("who is found, how soon, and at what false-alarm rate", detection.study),
    "li2015": ("the paper's Table 1 beside ours, and the choice of its step", li2015.study),
}
