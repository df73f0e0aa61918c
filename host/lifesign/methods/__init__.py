"""The methods, each a function from a recording and its settings to a result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from lifesign.errors import LifesignError
from lifesign.methods import auto, li2015
from lifesign.methods.engine import Engine, HostEngine
from lifesign.recording import Recording
from lifesign.result import Result
from lifesign.settings import ChainSettings, DetectorSettings, Settings


@dataclass(frozen=True)
class Method:
    run: Callable[[Recording, Any, Engine], Result]
    settings: type[Settings]
    extras: tuple[str, ...] = ()
    """The fields of a Result that only some methods have, and this one does."""


METHODS = {
    "auto": Method(auto.analyze, DetectorSettings),
    "ale": Method(partial(li2015.analyze, use_fir=False), ChainSettings, ("snr_db",)),
    "fir": Method(partial(li2015.analyze, use_fir=True), ChainSettings, ("snr_db",)),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise LifesignError(f"there is no method '{name}'; choose from {', '.join(METHODS)}")
    return METHODS[name]


def analyze(
    recording: Recording, method: str = "auto", *, settings: Settings | None = None
) -> Result:
    """Is somebody breathing in this recording?

    `settings` is a DetectorSettings for `auto`, and a ChainSettings for `ale` and `fir`.
    """
    chosen = method_named(method)
    if not isinstance(recording, Recording):
        raise LifesignError(
            f"analyze takes a Recording, not {type(recording).__name__}; get one from "
            "lifesign.load(path) or Recording(samples=..., sample_rate_hz=...)"
        )
    if settings is not None and not isinstance(settings, chosen.settings):
        raise LifesignError(f"method {method} takes its settings as a {chosen.settings.__name__}")
    return chosen.run(recording, settings or chosen.settings(), HostEngine())
